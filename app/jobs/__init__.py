"""Each job turns a valid request into its response, for the routes and the commands alike."""
