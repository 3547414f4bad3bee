using System.Text.Json;

namespace Fnvi.Testing;

/// <summary>Writes potentials as AGAMA exports them.</summary>
internal static class ModelFiles
{
    public const string Plummer = "[Potential]\ntype = Plummer\nmass = 2\nscaleRadius = 0.5\n";

    /// <summary>A request's system that is one model.</summary>
    public static string System(string model, string more = "") =>
        $"'system': {{'models': {{'m': {JsonSerializer.Serialize(model)}}}{more}}}";

    /// <param name="lmax">The highest degree.</param>
    /// <param name="term">Φ_lm at a radius.</param>
    public static string Multipole(int lmax, Func<int, int, double, double> term)
    {
        const int Count = 40;
        double[] radii = [.. Enumerable.Range(0, Count).Select(i => 0.01 * Math.Pow(1e4, i / (Count - 1.0)))];
        string Table(Func<int, int, double, double> value) => ByHarmonic(lmax, "radius", radii, value);
        return $"[Potential]\ntype=Multipole\ngridSizeR={Count}\nlmax={lmax}\nsymmetry=None\n"
            + $"Coefficients\n#Phi\n{Table(term)}"
            + $"\n#dPhi/dr\n{Table((l, m, r) => Slope(at => term(l, m, at), r, 1e-5 * r))}";
    }

    public static string BasisSet(int nmax, int lmax, double r0, Func<int, int, double, double> coefficient) =>
        $"[Potential]\ntype=BasisSet\nnmax={nmax}\nlmax={lmax}\neta=1\nr0={r0}\nCoefficients\n#Phi\n"
        + ByHarmonic(lmax, "index", [.. Enumerable.Range(0, nmax + 1).Select(n => (double)n)], coefficient);

    /// <param name="orders">The values of m.</param>
    /// <param name="term">Φ_m at R and z.</param>
    /// <param name="mirrored">Whether it has z ≥ 0 alone.</param>
    /// <param name="slopes">Whether it has the derivatives.</param>
    public static string CylSpline(int[] orders, Func<int, double, double, double> term, bool mirrored, bool slopes)
    {
        const int Count = 24;
        double[] radii = [.. Enumerable.Range(0, Count).Select(i => 0.6 * Math.Sinh(i / 5.0))];
        double[] heights = mirrored ? radii : [.. radii[1..].Reverse().Select(z => -z), .. radii];
        string Tables(string title, Func<int, double, double, double> value) =>
            $"{title}\n"
            + string.Concat(
                orders.Select(m =>
                    $"{m}\t#m\n#R(row)\\z(col)\t{string.Join('\t', heights)}\n"
                    + Rows(radii, r => heights.Select(z => value(m, r, z)))
                )
            );
        return $"[Potential]\ntype=CylSpline\ngridSizeR={Count}\nmmax={orders.Max(Math.Abs)}\n"
            + $"Coefficients\n{Tables("#Phi", term)}"
            + (
                slopes
                    ? Tables("#dPhi/dR", (m, r, z) => Slope(at => term(m, at, z), r, 1e-5))
                        + Tables("#dPhi/dz", (m, r, z) => Slope(at => term(m, r, at), z, 1e-5))
                    : ""
            );
    }

    private static double Slope(Func<double, double> f, double at, double step) =>
        (f(at + step) - f(at - step)) / (2 * step);

    private static string ByHarmonic(int lmax, string first, double[] rows, Func<int, int, double, double> value)
    {
        (int L, int M)[] harmonics =
        [
            .. from l in Enumerable.Range(0, lmax + 1) from m in Enumerable.Range(-l, (2 * l) + 1) select (l, m),
        ];
        return $"#{first}\t{string.Join('\t', harmonics.Select(each => $"l={each.L},m={each.M}"))}\n"
            + Rows(rows, row => harmonics.Select(each => value(each.L, each.M, row)));
    }

    private static string Rows(double[] first, Func<double, IEnumerable<double>> rest) =>
        string.Concat(first.Select(each => string.Join('\t', rest(each).Prepend(each)) + "\n"));
}
