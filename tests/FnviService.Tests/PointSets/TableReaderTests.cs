using System.Text;
using Fnvi.Core.Studies;
using FnviService.PointSets;

namespace FnviService.Tests.PointSets;

public class TableReaderTests
{
    private const string Clean = "name,x,px\nGöttingen 7,0.27,-0.001\nb,1500,0\n";

    [Theory]
    [InlineData(Clean)]
    [InlineData("name;x;px\r\nGöttingen 7;0,27;-0,001\r\nb;1500;0\r\n")]
    [InlineData("name\tx\tpx\rGöttingen 7\t0,27\t-1,0E-03\rb\t1500\t0")]
    [InlineData("  name             x        px\n  Göttingen 7   0.27  -1.0D-03\n  b           1.5d+3       0.0\n")]
    [InlineData("name x px\n\"Göttingen 7\" .27 −0.001\nb +1500. -0\n")]
    [InlineData(
        "# made by savetxt\n# NAME X P_X\n# all in code units\n\"Göttingen 7\" 2.7e-01 -1e-03\n# a remark\nb "
            + "1.5e+03 0e+00\n"
    )]
    [InlineData(
        "Starts for run 5, June 2026,,\n,,\nName , X , PX,\n\nGöttingen 7, 0.27, "
            + "-0.001,\n,,\nb,1500,0 # the last\n\n\u001a"
    )]
    [InlineData(
        "sep=;\n\"name\";\"x [kpc]\";\"p_{x} (km/s)\"\n\"Göttingen 7\";\"0,27\";\"-0,001\"\n\"b\";\"1500\";\"0\"\n"
    )]
    [InlineData("name,x,px\nGöttingen 7,\"0,27\",\"-0,001\"\nname,x,px\nb,1500,0\n")]
    [InlineData(",name,x,px\n0,Göttingen 7,0.27,-0.001\n1,b,1500,0\n")]
    [InlineData("name,x/kpc,px/(km/s)\nGöttingen 7,27.0`*^-2,-1.0*^-3\nb,1500,0\n")]
    [InlineData("# name x px\nGöttingen 7,2.7e-01,-1e-03\nb,1.5e+03,0\n")]
    [InlineData(",Unnamed: 0,name,x,px\n0,0,Göttingen 7,0.27,-0.001\n1,1,b,1500,0\n")]
    [InlineData("\"name\" \"x\" \"px\"\n\"1\" \"Göttingen 7\" 0.27 -0.001\n\"2\" \"b\" 1500 0\n")]
    [InlineData(
        "\\fixlen = T\n|       name|   x|    px|\n|       char|real|  real|\n Göttingen 7 0.27 -0.001\n          "
            + " b 1500      0\n"
    )]
    [InlineData(
        "|    | name | x | px |\n|---:|:---|---:|---:|\n|  0 | Göttingen 7 | 0.27 | -0.001 |\n| 1 | b | 1500 | 0 |\n"
    )]
    [InlineData("       name    x     px\n----------- ---- ------\nGöttingen 7 0.27 -0.001\n          b 1500      0\n")]
    [InlineData("Initial conditions\nname|x|px\nGöttingen 7|0.27|-0.001\nb|1500|0\n")]
    public void Every_way_of_saving_gives_the_clean_table(string text) =>
        AssertClean(TableReader.Read(Encoding.UTF8.GetBytes(text)).Table);

    [Theory]
    [InlineData("utf-8", true)]
    [InlineData("utf-16", true)]
    [InlineData("utf-16", false)]
    [InlineData("utf-16BE", true)]
    [InlineData("utf-16BE", false)]
    [InlineData("utf-32", true)]
    [InlineData("windows-1252", false)]
    public void So_does_every_encoding(string name, bool marked)
    {
        Encoding encoding = TextDecoder.Named(name)!;
        var (table, notes) = TableReader.Read([.. marked ? encoding.GetPreamble() : [], .. encoding.GetBytes(Clean)]);
        AssertClean(table);
        Assert.Equal(name == "windows-1252", notes.Length > 0);
    }

    [Fact]
    public void Another_script_needs_its_code_page_named()
    {
        Encoding cyrillic = TextDecoder.Named("cp1251")!;
        byte[] bytes = cyrillic.GetBytes("name;x\nВега;1\n");
        Assert.Matches("^Line 2: .*encoding=", Assert.Throws<TableException>(() => TableReader.Read(bytes)).Message);
        Assert.Equal(["Вега"], TableReader.Read(bytes, cyrillic).Table.Names!);
    }

    [Fact]
    public void A_stray_byte_does_not_turn_UTF_8_into_a_code_page() =>
        Assert.StartsWith(
            "Line 3: a byte here",
            Assert
                .Throws<TableException>(() => TableReader.Read([.. "name,x\nZoë Müller,1\nb"u8, 0xFF, .. ",2"u8]))
                .Message
        );

    [Theory]
    [InlineData("x\n0,27\n1,5", false, new[] { 0.27, 1.5 })]
    [InlineData("Starts\nx\n0.27\n1.5", false, new[] { 0.27, 1.5 })]
    [InlineData("x\ty\n1,234\t0", true, new[] { 1.234 })]
    [InlineData("x;y\n1,234;0", false, new[] { 1.234 })]
    [InlineData("y x\n1 1.0000000-100\n1 -2.5+101", false, new[] { 1e-100, -2.5e101 })]
    [InlineData("        y         x\n0.270E+000.125E+01\n-.820E+00-.250E+00", false, new[] { 1.25, -0.25 })]
    [InlineData("# x px\n1 2\n# a remark\n# x increases\n# x px\n3 4", false, new[] { 1.0, 3 })]
    [InlineData("Globular clusters\nid x type\nNGC104 1 old\nNGC105 2 young", false, new[] { 1.0, 2 })]
    [InlineData("y/x,x,[Fe/H],star name\n5,1,,a b", false, new[] { 1.0 })]
    [InlineData("# x, px\n0.1 0.01\n0.2 0.02", false, new[] { 0.1, 0.2 })]
    [InlineData("\"x\" \"px\" \"note\"\n\"1\" 0.1 0.01 \"\"\n\"2\" 0.2 0.02 \"\"", false, new[] { 0.1, 0.2 })]
    [InlineData("x,energy\n1,NA\n2,0.1", false, new[] { 1.0, 2 })]
    [InlineData("mu,x\n#0.1,1\n0.2,2", false, new[] { 2.0 })]
    [InlineData("x,name\n1,orbit #1\n2,7", false, new[] { 1.0, 2 })]
    public void Doubtful_looking_tables_that_can_be_read_one_way(string text, bool decimalCommas, double[] x) =>
        Assert.Equal(x, TableReader.Read(Encoding.UTF8.GetBytes(text), null, decimalCommas).Table["x"]);

    [Theory]
    [InlineData("0.27,0\n0.82,0", "Line 1: no header")]
    [InlineData("x,px\n0,27,0", "Line 2: there are 3 fields")]
    [InlineData("x px\n1 2\n3", "Line 3: there are 1 fields")]
    [InlineData("name x\na 1 2", "Line 2: there are 3 fields")]
    [InlineData("x,px\n1,2\n3,", "Line 3: px has no value")]
    [InlineData("x,px\n1,nan\n2,3", "Line 2: px is 'nan'")]
    [InlineData("x,px\nnan,nan\n2,3", "Line 2: x is 'nan'")]
    [InlineData("x,px\nkpc,kms\n2,3", "Line 2: x is 'kpc'")]
    [InlineData("x,px\n1,2\nTotal,2", "Line 3: x is 'Total'")]
    [InlineData("x,px\n1,2\n#DIV/0!,2\n3,4", "Line 3: x is '#DIV/0!'")]
    [InlineData("x;px\n#N/A;2\n3;4", "Line 2: x is '#N/A'")]
    [InlineData("name,x\na,1\nb,2\nTotal,3\n", "Line 4: 'Total' looks like a row of totals")]
    [InlineData("x,px\n1,1e999", "Line 2: px is '1e999', which is too large")]
    [InlineData("x\tpx\n1,234\t5", "Line 2: '1,234' is ambiguous")]
    [InlineData("x;px\n0,5;1\n1.234;2", "Line 3: '0,5' (line 2) has a comma and '1.234' (line 3) a point")]
    [InlineData("x;px\n1.234,5;1", "Line 2: x is '1.234,5'")]
    [InlineData("x,PX,p_x\n1,2,3", "Line 1: two columns are both called px")]
    [InlineData("1,2\nx,px\n3,4", "Line 1: this looks like data")]
    [InlineData("name,x\na,1\n#2,3", "Line 3: this may be a comment")]
    [InlineData("name,x,note\n#1,0.1,foo\nb,0.2,bar", "Line 2: this may be a comment")]
    [InlineData("colour,x\n#ff0000,0.1\nred,0.2", "Line 2: this may be a comment")]
    [InlineData("x,note\n0.1,\"a\nb\"\n0.2,c", "Line 2: a text in quotes runs on")]
    [InlineData("# x px\n1 2\n# y px\n3 4", "Line 3: '# y px' is a second header")]
    [InlineData("# theta ptheta\n1 2\n# phi pphi\n3 4", "Line 3: '# phi pphi' is a second header")]
    [InlineData("# x,mass\n1,2\n# mass,x\n3,4", "Line 3: '# mass,x' is a second header")]
    [InlineData("x px\n1.2512.50", "Line 2: there are 1 fields")]
    [InlineData("x,px\n1,10-100", "Line 2: px is '10-100'")]
    [InlineData("id,x\na,1\nb,2\nTotal,3\n", "Line 4: 'Total' looks like a row of totals")]
    [InlineData("|  x| px|\n 1.25 2.5", "Line 2: a field reaches under")]
    [InlineData("PK\u0003\u0004 xl/workbook.xml", "The workbook is damaged")]
    [InlineData("x,px\n", "The table has no rows")]
    [InlineData("", "The table has no rows")]
    [InlineData("PK\u0003\u0004\0\0abcdefgh", "The body is not text")]
    public void What_is_ambiguous_or_wrong_gets_its_line_and_cause(string text, string message) =>
        Assert.StartsWith(
            message,
            Assert.Throws<TableException>(() => TableReader.Read(Encoding.UTF8.GetBytes(text))).Message
        );

    [Theory]
    [InlineData("0.27 0.125\n0.82 -0.25")]
    [InlineData("# made by savetxt\n0.27,0.125\n0.82,-0.25")]
    [InlineData("Run 5, June\npos 1;mom 1\n0,27;0,125\n0,82;-0,25")]
    public void Columns_can_be_named_apart(string text)
    {
        Table table = TableReader.Read(Encoding.UTF8.GetBytes(text), columns: "x,px").Table;
        Assert.Equal([0.27, 0.82, 0.125, -0.25], [.. table["x"], .. table["px"]]);
    }

    [Theory]
    [InlineData("1 2 3\n4 5 6", "No row has 2 fields")]
    [InlineData("nan 2\n4 5", "Line 1: x is 'nan'")]
    [InlineData("1 2 3\n4 5", "Line 1: there are 3 fields")]
    public void Named_columns_drop_no_row(string text, string message) =>
        Assert.StartsWith(
            message,
            Assert.Throws<TableException>(() => TableReader.Read(Encoding.UTF8.GetBytes(text), columns: "x,px")).Message
        );

    [Theory]
    [InlineData("\"say \"\"hi\"\" now\"", "say \"hi\" now")]
    [InlineData("\"say \\\"hi\\\" now\"", "say \"hi\" now")]
    [InlineData("\"C:\\runs\\\"", "C:\\runs\\")]
    public void A_quote_is_escaped_in_either_way(string field, string text) =>
        Assert.All(", ", separator =>
            Assert.Equal(
                [text],
                TableReader.Read(Encoding.UTF8.GetBytes($"name{separator}x\n{field}{separator}1")).Table.Names!
            )
        );

    [Fact]
    public void Binary_tables_keep_their_texts()
    {
        using var scratch = new Scratch();
        const string Script = """
            import numpy as np, pandas as pd
            rows = np.array([('#1', 0.5, True, 200), ('Véga', 1, False, 7)], dtype='U8,f4,?,u1')
            rows.dtype.names = 'name', 'x', 'bound', 'n'
            np.save('records.npy', rows)
            pd.DataFrame(rows).to_excel('book.xlsx', index=False)
            """;
        Tools.Run(Tools.Python("pandas, openpyxl"), ["-c", Script], scratch.Path).Succeeded();
        Assert.All(Directory.GetFiles(scratch.Path), file =>
        {
            Table table = TableReader.Read(File.ReadAllBytes(file)).Table;
            Assert.Equal(["#1", "Véga"], table.Names!);
            Assert.Equal(["0.5\n1", "True\nFalse", "200\n7"], table.Typed.Select(column => column.Lines));
        });
    }

    [Fact]
    public void What_NumPy_and_pandas_save_in_binary_is_read()
    {
        using var scratch = new Scratch();
        const string Script = """
            import numpy as np, pandas as pd
            a = np.array([[0.27, 0.125], [0.82, -0.25], [-1.205, 3]])
            np.save('c.npy', a)
            np.save('f.npy', np.asfortranarray(a).astype('>f8'))
            np.save('records.npy', np.rec.fromarrays(a.T, names='x,px'))
            pd.DataFrame(a, columns=['x', 'px']).to_excel('book.xlsx', startrow=2, startcol=1)
            """;
        Tools.Run(Tools.Python("pandas, openpyxl"), ["-c", Script], scratch.Path).Succeeded();
        Assert.All(Directory.GetFiles(scratch.Path), file =>
        {
            string? columns = Path.GetFileName(file) is "c.npy" or "f.npy" ? "x,px" : null;
            Table table = TableReader.Read(File.ReadAllBytes(file), columns: columns).Table;
            Assert.Equal([0.27, 0.82, -1.205, 0.125, -0.25, 3], [.. table["x"], .. table["px"]]);
            Assert.Equal(2, table.Typed.Count);
        });
        Assert.Contains(
            "?columns=",
            Assert.Throws<TableException>(() => TableReader.Read(File.ReadAllBytes(scratch["c.npy"]))).Message
        );
    }

    [Fact]
    public void Any_text_gets_a_whole_table_or_a_clear_error()
    {
        string[] pieces =
        [
            "x",
            "px",
            "name",
            "energy",
            "1",
            "0.5",
            "1,5",
            "-",
            "e",
            ",",
            ",",
            ";",
            "\t",
            " ",
            "  ",
            "\n",
            "\n",
            "\n",
            "\r",
            "#",
            "\"",
            "(",
            ")",
            "_",
            "é",
            "\0",
        ];
        var random = new Random(8);
        int read = 0;
        for (int i = 0; i < 30_000; i++)
        {
            string text = (i % 2 == 0 ? "x,name\n1" : "") + string.Concat(random.GetItems(pieces, random.Next(12)));
            Table? table = null;
            Exception? error = Record.Exception(() => table = TableReader.Read(Encoding.UTF8.GetBytes(text)).Table);
            Assert.True(error is null or TableException, $"{text}\n{error}");
            Assert.True(
                table is null
                    || (
                        table.Columns.Values.All(column => column.Length == table.Rows)
                        && (table.Names?.Length ?? table.Rows) == table.Rows
                    ),
                text
            );
            read += table is null ? 0 : 1;
        }

        Check.Between(1000, read, 29_000, "tables read");
    }

    private static void AssertClean(Table table)
    {
        Assert.Equal(["x", "px"], table.Columns.Keys);
        Assert.Equal(["Göttingen 7", "b"], table.Names!);
        Check.SameBits([0.27, 1500, -0.001, 0], [.. table["x"], .. table["px"]]);
    }
}
