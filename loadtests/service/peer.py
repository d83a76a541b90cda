"""The service that one would write without Barometer: FastAPI, orjson and TA-Lib, with no validation."""

import numpy as np
import orjson
import talib
from fastapi import FastAPI, Request, Response

app = FastAPI()


@app.post("/v1/compute")
async def compute(request: Request) -> Response:
    data = orjson.loads(await request.body())["data"]
    high, low, close = (np.array(data[name], dtype=np.float64) for name in ("high", "low", "close"))
    middle = (high + low) / 2
    columns = {
        "adx": talib.ADX(high, low, close, 14),
        "ao": talib.SMA(middle, 5) - talib.SMA(middle, 34),
        "tilson": talib.T3(close, 5, 0.0),
    }
    body = orjson.dumps({"columns": columns}, option=orjson.OPT_SERIALIZE_NUMPY)
    return Response(body, media_type="application/json")
