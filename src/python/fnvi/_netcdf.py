import io

import numpy
import xarray


def load(data: bytes) -> xarray.Dataset:
    """A cells.nc, with its names and its texts as they were given."""
    raw = xarray.load_dataset(io.BytesIO(data), engine="scipy", decode_cf=False)

    # The format's names are UTF-8, and SciPy takes them for Latin-1.
    raw = raw.rename({name: str(name).encode("latin-1").decode() for name in {*raw.variables, *raw.dims}})

    # Texts of very unequal lengths are stored end to end, as a contiguous ragged array of the CF conventions.
    for name, lengths in list(raw.variables.items()):
        if "sample_dimension" in lengths.attrs:
            column = str(name).removesuffix(".length")
            letters, ends = raw[column].values.tobytes(), lengths.values.ravel().cumsum()
            texts = [letters[start:end].decode() for start, end in zip([0, *ends], ends)]
            raw = raw.drop_vars([name, column])
            raw[column] = lengths.dims, numpy.array(texts, dtype=object).reshape(lengths.shape)
    cells: xarray.Dataset = xarray.decode_cf(raw)
    return cells.load()
