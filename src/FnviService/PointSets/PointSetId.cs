using System.Runtime.InteropServices;
using System.Security.Cryptography;
using System.Text;
using Fnvi.Core.Studies;

namespace FnviService.PointSets;

/// <summary>Users keep these ids in their requests, so what goes into <see cref="Of"/> must stay as it is.</summary>
internal static class PointSetId
{
    // A double holds any integer of so many digits.
    private const int ExactDigits = 15;

    /// <summary>A hash of the numbers, the names and the columns of text; not of how the numbers were spelt.</summary>
    public static string Of(Table table)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (var (name, values) in table.Columns.OrderBy(column => column.Key, StringComparer.Ordinal))
        {
            hash.AppendData(Encoding.UTF8.GetBytes($"{name}:{values.Length}\n"));
            hash.AppendData(MemoryMarshal.AsBytes(values.AsSpan()));
        }
        hash.AppendData(Encoding.UTF8.GetBytes(string.Join('\n', table.Names ?? [])));
        hash.AppendData(
            Encoding.UTF8.GetBytes(
                Spelt(
                    table.Typed.Where(column =>
                        !table.Columns.ContainsKey(column.Name)
                        && column.Name is not (TableReader.Labels or Columns.Energy)
                    )
                )
            )
        );
        return Convert.ToHexStringLower(hash.GetHashAndReset());
    }

    /// <summary>
    /// What tells tables of the same id apart: their row labels, their units, and integers too long for a double, such
    /// as Gaia's ids.
    /// </summary>
    public static string Unhashed(Table table) =>
        Spelt(
            table.Typed.Where(column =>
                column.Name == TableReader.Labels
                || column.Fields().Any(field => field.Length > ExactDigits && field.All(char.IsAsciiDigit))
            )
        ) + UnitsOf(table);

    /// <summary>Empty for a table that has none.</summary>
    public static string UnitsOf(Table table) =>
        Spelt(
            table.Typed.Where(column => column.Unit is not null).Select(column => column with { Lines = column.Unit! })
        );

    /// <summary>For a table whose id another has taken.</summary>
    public static string Second(Table table) =>
        Convert.ToHexStringLower(SHA256.HashData(Encoding.UTF8.GetBytes(Of(table) + Unhashed(table))));

    private static string Spelt(IEnumerable<TypedColumn> columns) =>
        string.Concat(
            columns
                .OrderBy(column => column.Name, StringComparer.Ordinal)
                .Select(column => $"\0{column.Name}\0{column.Lines}")
        );
}
