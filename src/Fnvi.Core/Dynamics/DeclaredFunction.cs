using System.Runtime.InteropServices;
using System.Security.Cryptography;
using Fnvi.Core.Formulas;
using Fnvi.Core.Galaxies;

namespace Fnvi.Core.Dynamics;

/// <summary>
/// A request's model or table. It is read only once something needs it, which a stored job's files seldom do.
/// </summary>
internal sealed class DeclaredFunction
{
    // The share of a table's largest value at which what its points leave open is worth a warning.
    private const double Rough = 1e-2;

    private readonly Lazy<Reading> reading;
    private readonly string[] arguments;

    private DeclaredFunction(string identity, string[] arguments, Func<Reading> read) =>
        (Identity, this.arguments, reading) = (identity, arguments, new(read, LazyThreadSafetyMode.PublicationOnly));

    /// <summary>Equal for those that compile to the same code.</summary>
    public string Identity { get; }

    /// <param name="hash">That of its text.</param>
    /// <param name="text">Gives the text.</param>
    /// <param name="gravity">G; null if the units have no mass.</param>
    public static DeclaredFunction OfModel(string hash, Func<string> text, double? gravity) =>
        new($"{hash} {gravity:R}", ["x", "y", "z"], () =>
        {
            GalaxyModel model = GalaxyModel.Of(text(), gravity);
            return new(model.Potential, model.Warnings);
        });

    /// <param name="points">Each an argument and a value, by rising argument.</param>
    public static DeclaredFunction OfTable(double[][] points) =>
        new(
            Convert.ToHexString(SHA256.HashData(MemoryMarshal.AsBytes<double>([.. points.SelectMany(point => point)]))),
            ["u"],
            () =>
            {
                var table = new TabulatedFunction(
                    [.. points.Select(point => point[0])],
                    [.. points.Select(point => point[1])]
                );
                return new(
                    (algebra, u) => table.Apply(algebra, u[0]),
                    table.Uncertainty > Rough
                        ?
                        [
                            $"is open between its points by about {table.Uncertainty:0%} of its largest value, "
                                + "and its curve may swing there. Give more points or smoother ones, or tabulate "
                                + "it by a logarithm.",
                        ]
                        : []
                );
            }
        );

    public Callable Called(string name) =>
        new($"{name}({string.Join(", ", arguments)})", arguments.Length, (algebra, x) =>
            reading.Value.Build(algebra, x)
        );

    /// <summary>Reads it, and throws if it has a fault. Each warning goes on from its name.</summary>
    public IReadOnlyList<string> Check() => reading.Value.Warnings;

    private sealed record Reading(Func<Algebra, Expr[], Expr> Build, IReadOnlyList<string> Warnings);
}
