using System.Text;
using System.Text.RegularExpressions;
using Fnvi.Core;
using Fnvi.Core.Classification;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Starts;

namespace FnviService.PointSets;

/// <summary>
/// Reads a table of starts as editors, spreadsheets, NumPy, R and Fortran save it. What could be read two ways is an
/// error.
/// </summary>
internal sealed partial class TableReader
{
    /// <summary>
    /// The column of row labels. It is no name that a heading could have, since those lose their underscores.
    /// </summary>
    public const string Labels = "_index";

    private const int LongestName = 200;

    private readonly string[] lines;
    private readonly Header header;
    private readonly bool guessedEncoding;
    private readonly bool imposed;
    private readonly ColumnReader[] columns;
    private readonly List<int> rows = [];

    // The first comment that would also do as a start whose first field begins with #.
    private int? doubtfulComment;

    // A forbidden cell of a result lacks the momentum that it could not have.
    private readonly int classColumn;

    private TableReader(string[] lines, bool guessedEncoding, string? given)
    {
        (this.lines, this.guessedEncoding, imposed) = (lines, guessedEncoding, given is not null);
        HeaderSearch.CheckWidth(lines);
        header = given is null ? HeaderSearch.Find(lines) : HeaderSearch.Impose(lines, given);
        List<string> names = [];
        foreach (string name in header.Names)
        {
            names.Add(Columns.Unclaimed(name == "" ? Labels : name, names));
        }
        columns =
        [
            .. names.Zip(header.Headings, (name, heading) =>
                new ColumnReader(name, name.StartsWith(Labels, StringComparison.Ordinal) ? name[1..] : heading)
            ),
        ];
        classColumn = Upload.IsOurResult(header.Names) ? names.IndexOf(Columns.Class) : -1;
    }

    /// <summary>The table, and remarks on what had to be assumed.</summary>
    /// <param name="bytes">The file.</param>
    /// <param name="encoding">Its encoding, should it not be Unicode.</param>
    /// <param name="decimalCommas">Whether a comma in a number is known to be the decimal mark.</param>
    /// <param name="columns">Names with commas between them, in place of its header.</param>
    public static (Table Table, string[] Notes) Read(
        byte[] bytes,
        Encoding? encoding = null,
        bool decimalCommas = false,
        string? columns = null
    )
    {
        if (
            bytes.AsSpan().StartsWith("SIMPLE  ="u8)
            || bytes.AsSpan(0, Math.Min(bytes.Length, 1000)).IndexOf("<VOTABLE"u8) >= 0
        )
        {
            throw new TableException(
                null,
                "FITS and VOTable files are not read here. Download the table as ECSV or CSV, or give the Python "
                    + "client astropy's Table.read of it."
            );
        }

        List<string> notes = [];
        bool guessed = false;
        string[] lines =
            NumpyFile.Is(bytes) ? NumpyFile.Lines(bytes)
            : Workbook.Is(bytes) ? Workbook.Lines(bytes, notes)
            : TextDecoder.Lines(bytes, encoding, out guessed);
        var reader = new TableReader(
            IpacTable.Lines(lines) ?? RuledTable.Lines(lines) ?? MatlabComments.Lines(lines),
            guessed,
            columns
        );
        Table table = reader.Read(decimalCommas);
        Dictionary<string, string> declared = columns is null ? DeclaredUnits.Of(lines) : [];
        foreach (var (i, column) in table.Typed.ToArray().Index())
        {
            table.Typed[i] = column with
            {
                Unit = reader.header.Units.GetValueOrDefault(column.Name) ?? declared.GetValueOrDefault(column.Name),
            };
        }

        if (reader.doubtfulComment is { } skipped)
        {
            notes.Add(
                $"Line {skipped} looks like a start, but begins with # and was skipped, as were any others like it."
            );
        }
        IEnumerable<string> texts = table
            .Typed.Where(column => !Ascii.IsValid(column.Lines))
            .SelectMany(column => column.Fields());
        if (
            guessed
            && texts.Concat(table.Names ?? []).FirstOrDefault(text => !Ascii.IsValid(text) && !Numbers.IsNumber(text))
                is { } accented
        )
        {
            notes.Add(
                $"The file is not Unicode and was read as windows-1252, which gives names such as "
                    + $"{Spelling.Quote(accented)}. If that is wrong, upload it again with ?encoding=."
            );
        }
        return (table, [.. notes]);
    }

    private Table Read(bool decimalCommas)
    {
        CheckHeader();
        for (int line = header.Line + 1; line < lines.Length; line++)
        {
            ReadRow(lines[line].TrimStart('\uFEFF'), line + 1);
        }
        if (
            rows.Count > 1
            && columns.FirstOrDefault(column => column.Last.TrimEnd(':').ToLowerInvariant() is "total" or "sum")
                is { } totals
        )
        {
            throw new TableException(
                rows[^1],
                $"{Spelling.Quote(totals.Last)} looks like a row of totals and not a start. Remove it, or give "
                    + "it another name."
            );
        }

        // Before a number or a row label, # is the usual way to leave a row out.
        if (
            doubtfulComment is { } doubtful
            && header.Names[0] != ""
            && (header.NameColumn == 0 || columns[0].Values is null)
        )
        {
            throw CommentOrStart(doubtful);
        }

        var table = new Table(rows.Count);
        var marks = new Numbers(decimalCommas);
        foreach (ColumnReader column in columns)
        {
            bool isIndex = column.Name.StartsWith(Labels, StringComparison.Ordinal);
            TypedColumn typed = column.Typed;
            if (column.Name == Columns.Name)
            {
                table.Names = typed.Lines.AsSpan().Trim().IsEmpty ? null : typed.Fields();
                continue;
            }
            table.Typed.AddRange(isIndex && (column.IsRowNumber || typed.Lines.AsSpan().Trim().IsEmpty) ? [] : [typed]);
            if (!isIndex && column.Values is { } values)
            {
                table.Columns[column.Name] = values;
                foreach (var (field, line) in typed.Fields().Zip(rows))
                {
                    marks.NoteMark(field, line);
                }
            }
        }
        marks.CheckMarks(header.Separator);
        return table.Columns.Count > 0
            ? table
            : throw (
                rows.Count > 0
                && columns.FirstOrDefault(column => column.Name is not (Columns.Name or Labels)) is { } first
                && first.Typed.Fields().Zip(rows).FirstOrDefault(each => double.IsNaN(Numbers.Parse(each.First)))
                    is ({ } text, var at)
                    ? new TableException(at, Numbers.Fault(text, first.Name))
                    : new TableException(header.Line + 1, "no numbers follow this header. Add a row for each start.")
            );
    }

    private void CheckHeader()
    {
        // Our own class and class_ may stand side by side.
        var named = header
            .Names.Zip(header.Headings)
            .Where(each =>
                each.First != "" && !(each.Second.EndsWith('_') && header.Headings.Contains(each.Second[..^1]))
            );
        if (named.CountBy(each => each.First).FirstOrDefault(name => name.Value > 1).Key is { } twice)
        {
            throw new TableException(
                imposed ? null : header.Line + 1,
                $"two columns are both called {twice} (case and _ do not count). Rename one."
            );
        }

        // What stands above the header is skipped as a title, which a row of data must never be.
        if (
            Array.FindIndex(lines, 0, Math.Max(header.Line, 0), line =>
                !Header.IsComment(line)
                && header.Names.Length > 1
                && (
                    header.Fits(line)
                    || (
                        header.Cut(line).Count == header.Names.Length
                        && header.Names.Count(Header.IsVariable) > 1
                        && header.FitsWithText(line)
                    )
                )
            )
            is >= 0
                and var early
        )
        {
            throw new TableException(
                early + 1,
                $"this looks like data, but the only header found is below it, on line {header.Line + 1}. Put "
                    + "the header first, or begin this line with #."
            );
        }
    }

    private static TableException CommentOrStart(int line) =>
        new(
            line,
            "this may be a comment, or a start whose first field begins with #. Put a space after # for a "
                + "comment, or the field in quotes."
        );

    private void CheckComment(string comment, int line)
    {
        if (header.NameColumn == 0 && comment.TrimStart() is ['#', not (' ' or '#'), ..] && header.Fits(comment))
        {
            throw CommentOrStart(line);
        }
        if (
            comment.TrimStart() is ['#', not (' ' or '#'), ..]
            && !Header.IsVariable(header.Names[0])
            && header.FitsWithText(comment)
        )
        {
            doubtfulComment ??= line;
        }

        // Appending to a file with numpy.savetxt leaves each part its own header.
        bool NamesOtherColumns(Header? other) =>
            other is not null
            && other.Names.Length == header.Names.Length
            && !other.Names.SequenceEqual(header.Names)
            && (
                other.Names.All(header.Names.Contains)
                || (other.Familiarity > 0.5 && other.Names.Length > 1)
                || 2 * other.Names.Intersect(header.Names).Count() > other.Names.Length
                || (other.Names.Any(Header.IsVariable) && other.Familiarity >= header.Familiarity)
            );
        if (
            rows.Count > 0
            && !imposed
            && Header.Separators.Any(separator => NamesOtherColumns(Header.Parse(comment, line, separator)))
        )
        {
            throw new TableException(
                line,
                $"{Spelling.Quote(comment)} is a second header, and differs from that on line {header.Line + 1}. "
                    + "Upload the two tables apart, or remove it if it is only a remark."
            );
        }
    }

    private void ReadRow(string row, int line)
    {
        bool isComment =
            Header.IsComment(row)
            && !(classColumn >= 0 && header.Cut(row).Count > classColumn && header.FitsWithText(row));
        if (isComment)
        {
            CheckComment(row, line);
        }
        if (Header.IsBlank(row) || isComment)
        {
            return;
        }

        List<string> fields = header.Cut(row);
        if (
            !fields.Any(Numbers.IsNumber)
            && Header.Parse(row, line, header.Separator)?.Names.SequenceEqual(header.Names) == true
        )
        {
            // The header again, where two files were joined.
            return;
        }
        if (
            fields is [.., ['"', ..]]
            && row.Count('"') % 2 == 1
            && lines.ElementAtOrDefault(line) is { } next
            && next.Count('"') % 2 == 1
            && !header.FitsWithText(next)
        )
        {
            throw new TableException(line, "a text in quotes runs on to the next line. Remove its line breaks.");
        }
        if (fields.Count > header.Names.Length || (header.Separator == ' ' && fields.Count < header.Names.Length))
        {
            throw new TableException(
                line,
                $"there are {fields.Count} fields, and "
                    + $"{(imposed ? "?columns=" : $"the header on line {header.Line + 1}")} has {header.Names.Length}. "
                    + (
                        header.Separator == ','
                            ? "With commas between fields, write decimals with a point, and put a name that has "
                                + "a comma in quotes."
                        : fields.Any(field => field.Count('.') > 1)
                            ? "Numbers seem to run together, in fields of unequal widths. Write them with spaces "
                                + "between."
                        : "Use the header's separator, and put a name that contains it in quotes."
                    )
            );
        }

        rows.Add(line);
        bool forbidden = fields.ElementAtOrDefault(classColumn) == OrbitClass.Forbidden.Name();
        foreach (var (i, column) in columns.Index())
        {
            string field = fields.ElementAtOrDefault(i) ?? "";

            // Our own CSV guards a text against a spreadsheet, which would run it as a formula.
            field = classColumn >= 0 && field is ['\'', '=' or '+' or '-' or '@', ..] ? field[1..] : field;
            CheckText(field, line, column.Name == Columns.Name);
            column.Add(field, line, mayBeEmpty: forbidden || column.Name == Columns.Energy);
        }
    }

    private void CheckText(string text, int line, bool isName)
    {
        if (guessedEncoding && NotWestern().IsMatch(text))
        {
            throw new TableException(
                line,
                $"the file is not Unicode, and as windows-1252 this name would be {Spelling.Quote(text)}. Save "
                    + "it as UTF-8, or name its code page, as in ?encoding=windows-1251."
            );
        }
        if (isName && (text.Length > LongestName || text.Any(char.IsControl)))
        {
            throw new TableException(
                line,
                $"a name may have up to {LongestName} characters, and no control characters."
            );
        }
    }

    // Western languages have an accent here and there; another script in their code page is nothing else.
    [GeneratedRegex(@"[^\x00-\x7F]{3}")]
    private static partial Regex NotWestern();
}
