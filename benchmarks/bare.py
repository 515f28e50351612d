"""The least that a FastAPI route can do, to measure the service against."""

from fastapi import FastAPI

app = FastAPI()


@app.post("/bare")
async def bare() -> dict[str, str]:
    return {"status": "ok"}
