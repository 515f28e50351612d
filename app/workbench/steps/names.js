// The steps, in order, by the name that follows # in the address.

export const STEP_NAMES = {
  market: "Market",
  trades: "Trades",
  csas: "CSAs",
  model: "Model",
  results: "Results",
};
