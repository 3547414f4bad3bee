using Fnvi.Core.Studies;
using PureHDF;
using PureHDF.Selections;

namespace Fnvi.Reports.Tables;

/// <summary>
/// Results as HDF5, a dataset for each column. A lattice's datasets have its shape with the first axis last, as NumPy
/// expects of an image, and each axis is a dataset of its cell centres. Missing values are NaN.
/// </summary>
internal static class Hdf5File
{
    private const int MostAxes = 32;

    public static void Write(Stream stream, Table table, Provenance provenance, UnitLabels units)
    {
        H5File file = NewFile(provenance);
        foreach (var (name, values) in table.Columns)
        {
            file[name] = WithUnit(new H5Dataset(values), units.Of(name));
        }

        file.Write(stream);
    }

    public static void Write(Stream stream, GridReport report)
    {
        H5File file = NewFile(report.Provenance);
        var arrays = new CellArrays(report);
        ulong[] shape = arrays.Axes.Length is > 0 and <= MostAxes
            ? [.. arrays.Axes.Select(axis => (ulong)axis.Centres.Length)]
            : [(ulong)report.CellCount];
        foreach (var (name, centres) in arrays.Axes.Reverse())
        {
            file[name] = WithUnit(new H5Dataset(centres), report.Units.Of(name));
        }
        if (arrays.Axes.Length > 0)
        {
            file.Attributes["axes"] = arrays.Axes.Select(axis => axis.Name).ToArray();
        }
        foreach (
            var pieces in report
                .Cells.TakeWhile(_ => arrays.Texts.Length > 0)
                .SelectMany(arrays.TextsOf)
                .GroupBy(column => column.Name)
        )
        {
            file[pieces.Key] = pieces.SelectMany(piece => piece.Texts!).ToArray();
        }

        List<Action<H5NativeWriter, Table, Selection>> datasets = [];
        void Add<T>(string name, Func<Table, T[]> values, string[]? meanings = null)
        {
            var dataset = new H5Dataset<T[]>(shape);
            file[name] = WithUnit(dataset, report.Units.Of(name));
            if (meanings is not null)
            {
                dataset.Attributes["names"] = meanings;
            }
            datasets.Add((writer, cells, where) => writer.Write(dataset, values(cells), fileSelection: where));
        }
        Array.ForEach(arrays.Numbers, column => Add(column.Name, column.Values));
        foreach (var (name, meanings, codes) in arrays.Flags)
        {
            if (name is Columns.Class or Columns.Reason)
            {
                Add(name, cells => Array.ConvertAll(codes(cells), code => (byte)code), meanings);
            }
            else
            {
                Add(name, codes, meanings);
            }
        }

        using H5NativeWriter writer = file.BeginWrite(stream);
        ulong done = 0;
        foreach (Table cells in report.Cells)
        {
            Selection where = Consecutive(shape, done, (ulong)cells.Rows);
            datasets.ForEach(write => write(writer, cells, where));
            done += (ulong)cells.Rows;
        }
    }

    private static H5Dataset WithUnit(H5Dataset dataset, string? unit)
    {
        if (unit is not null)
        {
            dataset.Attributes["units"] = unit;
        }

        return dataset;
    }

    private static H5File NewFile(Provenance provenance)
    {
        var file = new H5File();
        foreach (var (key, value) in provenance.Entries)
        {
            file.Attributes[key] = value;
        }

        return file;
    }

    // A tile's cells, as runs along the fastest axis.
    private static DelegateSelection Consecutive(ulong[] shape, ulong first, ulong count)
    {
        return new(count, _ => Runs());

        IEnumerable<Step> Runs()
        {
            ulong cell = first;
            while (cell < first + count)
            {
                ulong[] position = new ulong[shape.Length];
                ulong rest = cell;
                for (int axis = shape.Length - 1; axis >= 0; axis--)
                {
                    (rest, position[axis]) = Math.DivRem(rest, shape[axis]);
                }

                ulong length = Math.Min(shape[^1] - position[^1], first + count - cell);
                yield return new(position, length);
                cell += length;
            }
        }
    }
}
