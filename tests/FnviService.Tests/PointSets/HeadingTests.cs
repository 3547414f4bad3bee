using System.Text;
using FnviService.PointSets;

namespace FnviService.Tests.PointSets;

public class HeadingTests
{
    [Theory]
    [InlineData("x,px,[Fe/H]\n1,2,-0.5", "[Fe/H]")]
    [InlineData("x;px;[Fe/H];(note)\n1;2;-0.5;a", "[Fe/H] (note)")]
    [InlineData("[Fe/H],x,px\n-0.5,1,2", "[Fe/H]")]
    [InlineData("x px [Fe/H]\n1 2 -0.5", "[Fe/H]")]
    [InlineData("x [kpc] px [km/s] [Fe/H]\n1 2 -0.5", "[Fe/H]")]
    [InlineData("x [kpc] px [km/s]\n1 2", "")]
    [InlineData("x,px [km/s],\"[Fe/H]\"\n1,2,-0.5", "[Fe/H]")]
    [InlineData("% x px\n1 2", "")]
    [InlineData("%x,px\n1,2", "")]
    [InlineData("%% Starts\n% made by MATLAB\n% x\tpx\n1.0000000e+00\t2.0000000e+00\n% the end", "")]
    [InlineData("%err,x,px\n5,1,2", "%err")]
    public void Ordinary_headings_are_read(string text, string carried)
    {
        var table = TableReader.Read(Encoding.UTF8.GetBytes(text)).Table;
        Assert.Equal([1, 2], [.. table["x"], .. table["px"]]);
        Assert.Equal(
            carried,
            string.Join(
                ' ',
                table.Typed.Where(column => column.Name is not ("x" or "px")).Select(column => column.Heading)
            )
        );
    }

    [Fact]
    public void A_slash_within_brackets_is_no_unit() =>
        Assert.Equal(
            ["x", "[fe/h]"],
            TableReader.Read("x,[Fe/H]\n1,2"u8.ToArray()).Table.Typed.Select(column => column.Name)
        );

    [Theory]
    [InlineData(',')]
    [InlineData(' ')]
    public void A_table_may_have_512_columns(char separator)
    {
        byte[] Table(int columns) =>
            Encoding.UTF8.GetBytes(
                $"{string.Join(separator, Enumerable.Range(1, columns - 1).Select(i => $"c{i}").Prepend("x"))}\n"
                    + string.Join(separator, Enumerable.Repeat("0.5", columns))
            );
        Assert.Equal(512, TableReader.Read(Table(512)).Table.Columns.Count);
        Assert.Contains(
            "513 columns, and may have up to 512",
            Assert.Throws<TableException>(() => TableReader.Read(Table(513))).Message
        );
    }

    [Fact]
    public void NumPy_keeps_names_outside_ASCII_in_every_version()
    {
        using var scratch = new Scratch();
        const string Script = """
            import numpy as np
            for version, name in (1, '\xe2ge'), (2, '\xe2ge'), (3, '\u03c6'):
                with open(str(version), 'wb') as file:
                    np.lib.format.write_array(file, np.rec.fromarrays([[1.0], [2.0]], names=['x', name]), (version, 0))
            """;
        Tools.Run(Tools.Python("numpy"), ["-c", Script], scratch.Path).Succeeded();
        Assert.Equal(
            ["âge", "âge", "φ"],
            "123".Select(version => TableReader.Read(File.ReadAllBytes(scratch[$"{version}"])).Table.Typed[^1].Heading)
        );
    }
}
