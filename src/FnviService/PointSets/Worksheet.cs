using System.IO.Compression;
using System.Xml;
using System.Xml.Linq;
using Fnvi.Core;

namespace FnviService.PointSets;

/// <summary>
/// Chooses a workbook's sheet, and looks at what its values do not show: what is hidden, and formulas that were never
/// calculated (ECMA-376, part 1, §18.2 and §18.3).
/// </summary>
internal sealed class Worksheet
{
    private static readonly XmlReaderSettings Plain = new() { CloseInput = true, IgnoreWhitespace = true };

    public Worksheet(ZipArchive zip, List<string> notes)
    {
        XmlReader Open(string part) => XmlReader.Create(zip.GetEntry(part)!.Open(), Plain);
        ILookup<string, XElement> Elements(string part)
        {
            using XmlReader reader = Open(part);
            return XDocument.Load(reader).Descendants().ToLookup(element => element.Name.LocalName);
        }

        var book = Elements("xl/workbook.xml");
        var parts = Elements("xl/_rels/workbook.xml.rels")["Relationship"]
            .Where(link => Attribute(link, "Type")!.EndsWith("/worksheet", StringComparison.Ordinal))
            .ToDictionary(link => Attribute(link, "Id")!, link => Attribute(link, "Target")!);
        XElement[] sheets = [.. book["sheet"].Where(sheet => parts.ContainsKey(Attribute(sheet, "id")!))];
        XElement first = sheets.FirstOrDefault(sheet => Attribute(sheet, "state") is null or "visible")
            ?? throw new TableException(
                null,
                "The workbook has only charts and hidden sheets. Show the one with the starts."
            );
        Name = Attribute(first, "name")!;
        CountsFrom1904 = book["workbookPr"].Any(element => IsSet(Attribute(element, "date1904")));
        if (sheets.Length > 1)
        {
            notes.Add(
                $"Only the first {(first == sheets[0] ? "" : "visible one ")}of the workbook's {sheets.Length} sheets, "
                    + $"{Spelling.Quote(Name)}, was read."
            );
        }

        string part = parts[Attribute(first, "id")!];
        using XmlReader cells = Open(part.StartsWith('/') ? part[1..] : $"xl/{part}");
        Scan(cells, book["calcPr"].Any(element => IsSet(Attribute(element, "fullCalcOnLoad"))), notes);
    }

    public string Name { get; }

    public bool CountsFrom1904 { get; }

    private static string? Attribute(XElement element, string name) =>
        element.Attributes().FirstOrDefault(attribute => attribute.Name.LocalName == name)?.Value;

    private static bool IsSet(string? flag) => flag is "1" or "true";

    // A library that writes formulas cannot calculate them. It leaves the value out; or puts 0, and marks the workbook
    // to be calculated when it is opened.
    private static void Scan(XmlReader sheet, bool awaitsCalculation, List<string> notes)
    {
        var (row, hiddenRows, hiddenColumns) = (0, 0, false);
        while (sheet.Read())
        {
            switch (sheet.NodeType == XmlNodeType.Element ? sheet.LocalName : null)
            {
                case "col":
                    hiddenColumns |= IsSet(sheet["hidden"]);
                    break;
                case "row":
                    row = int.TryParse(sheet["r"], out int number) ? number : row + 1;
                    hiddenRows += IsSet(sheet["hidden"]) && !sheet.IsEmptyElement ? 1 : 0;
                    break;
                case "c":
                    var (place, isText) = (sheet["r"], sheet["t"] is "str" or "inlineStr");
                    var (hasFormula, value) = Contents(sheet);
                    if (hasFormula && ((value == "" && !isText) || (value == "0" && awaitsCalculation)))
                    {
                        throw new TableException(
                            row,
                            $"the formula in cell {place} has never been calculated, so the file lacks its value. "
                                + "Open the workbook in a spreadsheet program, recalculate and save it; or write "
                                + "numbers."
                        );
                    }
                    break;
            }
        }

        if (hiddenRows > 0)
        {
            notes.Add(
                $"The sheet's rows were all read, also the {hiddenRows:N0} that {(hiddenRows == 1 ? "is" : "are")} "
                    + $"hidden or filtered out. To leave "
                    + "those out, copy the others to a new workbook."
            );
        }

        if (hiddenColumns)
        {
            notes.Add("The sheet has hidden columns, which were read like the others.");
        }
    }

    private static (bool HasFormula, string Value) Contents(XmlReader cell)
    {
        var (hasFormula, value, within) = (false, "", "");
        var (isEmpty, depth) = (cell.IsEmptyElement, cell.Depth);
        while (!isEmpty && cell.Read() && cell.Depth > depth)
        {
            within = cell.NodeType == XmlNodeType.Element ? cell.LocalName : within;
            hasFormula |= within == "f";
            value = within == "v" && cell.NodeType == XmlNodeType.Text ? cell.Value : value;
        }

        return (hasFormula, value);
    }
}
