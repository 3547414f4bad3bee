using Fnvi.Core.Studies;
using FnviService.PointSets;

namespace FnviService.Tests.PointSets;

public sealed class WorkbookTests(WorkbookTests.Books books) : IClassFixture<WorkbookTests.Books>
{
    [Theory]
    [InlineData("uncalculated")]
    [InlineData("zeros")]
    public void A_formula_without_its_value_is_refused(string book) =>
        Assert.Contains(
            "cell C2 has never been calculated",
            Assert.Throws<TableException>(() => books.Read(book)).Message
        );

    [Fact]
    public void A_calculated_formula_gives_its_value() =>
        Assert.Equal([0, 0], books.Read("calculated").Table["energy"]);

    [Theory]
    [InlineData("filtered", "the 1 that is hidden or filtered out")]
    [InlineData("narrowed", "hidden columns")]
    [InlineData("hidden", "first visible one of the workbook's 2 sheets")]
    [InlineData("chart", "^$")]
    public void What_is_not_on_screen_is_passed_over_or_noted(string book, string note)
    {
        var (table, notes) = books.Read(book);
        Assert.Equal([0.1, 0.3], table["x"]);
        Assert.Matches(note, string.Join(' ', notes));
    }

    [Theory]
    [InlineData("1900")]
    [InlineData("1904")]
    public void Dates_are_read_in_either_system(string book) =>
        Assert.Equal(["2024-02-29T06:00:00", "2024-02-29T06:00:00"], books.Read(book).Table.Typed[^1].Fields());

    public sealed class Books : IDisposable
    {
        private const string Script = """
            import datetime, zipfile
            from openpyxl import Workbook, chart
            from openpyxl.utils.datetime import CALENDAR_MAC_1904

            def book(name, change=lambda book, sheet: 0, **column):
                book = Workbook()
                sheet = book.active
                for row in ['x', 'px', *column], [0.1, 0.2, *column.values()], [0.3, 0.4, *column.values()]:
                    sheet.append(row)
                change(book, sheet)
                book.save(name)

            def edited(source, name, old, new):
                with zipfile.ZipFile(source) as a, zipfile.ZipFile(name, 'w') as b:
                    for part in a.namelist():
                        b.writestr(part, a.read(part).replace(old, new).replace(b'<v />', new).replace(b'<v/>', new))

            def hide(book, sheet):
                other = book.create_sheet('old', 0)
                other.append(['x'])
                other.append([9])
                other.sheet_state, book.active = 'hidden', 1

            day = datetime.datetime(2024, 2, 29, 6)
            book('uncalculated', energy='=A2*0')
            edited('uncalculated', 'zeros', b'<v></v>', b'<v>0</v>')
            edited('zeros', 'calculated', b' fullCalcOnLoad="1"', b'')
            book('filtered', lambda book, sheet: setattr(sheet.row_dimensions[2], 'hidden', True))
            book('narrowed', lambda book, sheet: setattr(sheet.column_dimensions['B'], 'hidden', True))
            book('hidden', hide)
            book('chart', lambda book, sheet: book.create_chartsheet('plot', 0).add_chart(chart.LineChart()))
            book('1900', seen=day)
            book('1904', lambda book, sheet: setattr(book, 'epoch', CALENDAR_MAC_1904), seen=day)
            """;

        private readonly Scratch scratch = new();

        public void Dispose() => scratch.Dispose();

        internal (Table Table, string[] Notes) Read(string book)
        {
            if (!File.Exists(scratch[book]))
            {
                Tools.Run(Tools.Python("openpyxl"), ["-c", Script], scratch.Path).Succeeded();
            }
            return TableReader.Read(File.ReadAllBytes(scratch[book]));
        }
    }
}
