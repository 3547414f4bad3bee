using System.Security.Cryptography;
using System.Text;
using System.Text.Json.Nodes;
using Fnvi.Core.Studies;
using Fnvi.Core.Studies.Pipeline;

namespace Fnvi.Core.Tests.Studies;

/// <summary>
/// The same request on the same engine version gives the same bits. engine-hashes.json holds a hash of each job's
/// tables under the version that made them. They guard against change, and say nothing of what is right.
/// </summary>
public class EngineVersionTests
{
    private const string Bump =
        "'system': {'potential': 'log(cosh(x)) + y^2/2 + sin(3*x)*atan(y)/5 + exp(-x^2)*tanh(y)/3'}";
    private const string Line = "'axes': [{'variable': 'x', 'min': 0.02, 'max': 0.9, 'count': 20}]";

    private static readonly Dictionary<string, string> Orbits = new()
    {
        ["every indicator"] =
            $"{Lab.Space}, 'energy': 1, 'start': {{'x': 0.86, 'z': 0.1}}, 'time': 1200.03, "
            + "'indicators': ['dfnvi', 'lce', 'lyapunov', 'fli', 'dfli', 'rli', 'sali', 'gali', 'megno']",
        ["spectral methods"] =
            $"{Lab.Plane}, 'energy': 1, 'start': {{'x': 0.27}}, 'time': 600, 'indicators': ['frequencies', "
            + "'test01', 'lfp', 'ftdt', 'psod', 'spectralDistance', 'ofli']",
        ["sticky"] = $"{Lab.Plane}, 'energy': 2, 'start': {{'x': -1.705}}, 'time': 2e4",
        ["backwards, compensated"] =
            $"{Bump}, 'start': {{'x': 1, 'py': 1}}, 'time': -300, 'energyTolerance': 1e-13, "
            + "'section': {'variable': 'px', 'direction': 'both'}",
        ["extrapolated"] =
            "'system': {'name': 'restricted-three-body'}, 'start': {'x': 0.994, 'py': -1.0075851063790825}, "
            + "'time': 17, 'integrator': 'bulirsch-stoer', 'indicators': ['megno', 'sali'], 'deviationVectors': 'axes'",
        ["escape"] = $"{Lab.HenonHeiles}, 'start': {{'x': 0.1, 'py': 0.65}}",
        ["chain"] =
            "'system': {'name': 'fpu-beta'}, 'start': {'q1': 1, 'pq5': 1}, 'time': 200, 'indicators': ['gali4']",
    };

    private static readonly Dictionary<string, string> Grids = new()
    {
        ["audited map"] = $"{Lab.Plane}, 'energy': 1, {Lab.Axes(24)}, 'audit': 40",
        ["fitted threshold"] =
            $"{Lab.HenonHeiles}, 'energy': 0.125, 'solveFor': 'px', {Lab.Axes(14, "y")}, 'fnvi': {{'threshold': "
            + $"'auto'}}",
        ["early stops and escapes"] = $"{Lab.HenonHeiles}, 'energy': 0.17, 'time': 1500, {Line}",
        ["rotating portrait"] =
            $"'system': {{'name': 'barred-galaxy'}}, 'energy': 0.1, 'time': 100, 'section': {{'maxPoints': 150}}, "
            + $"{Line}",
        ["close encounters"] = $"'system': {{'name': 'kepler'}}, 'energy': -0.5, 'time': 30, {Line}",
        ["driven, with a stroboscope"] =
            $"'system': {{'name': 'driven-pendulum'}}, 'start': {{'px': 1.9}}, 'time': 200, 'section': {{}}, {Line}",
        ["whole Hamiltonian"] =
            $"'system': {{'name': 'double-pendulum'}}, 'energy': -1, 'time': 30, {Line.Replace("'x'", "'a'")}",
        ["special functions"] =
            $"'system': {{'potential': 'ferrers(x, y, 0, 1, 0.5, 0.3) + erf(y)^2 + gammainc(0.6, 1 + x^2)'}}, "
            + $"'start': {{'py': 0.5}}, 'time': 10, {Line}",
        ["events and observables"] =
            $"{Lab.HenonHeiles}, 'energy': 0.2, 'time': 80, 'events': [{{'name': 'a', 'when': 'y > 2'}}], "
            + $"'observe': {{'r': 'sqrt(x^2 + y^2)'}}, {Line}",
        ["planets"] =
            "'system': {'bodies': [{'name': 's', 'mass': 1}, {'name': 'b', 'mass': 1e-3, 'a': 1}, "
            + "{'name': 'c', 'mass': 1e-4, 'e': 0.1, 'M': 2}]}, 'time': 100, 'indicators': ['megno'], "
            + "'axes': [{'variable': 'a_c', 'min': 1.2, 'max': 3, 'count': 20}]",
        ["kink"] = $"'system': {{'potential': 'abs(x - y) + x^2 + 2*y^2'}}, 'energy': 2, 'time': 8, {Line}",
        ["stopping regular cells"] = $"{Lab.Plane}, 'energy': 1, 'stopRegular': true, 'time': 900, {Line}",
        ["weighted averages, adaptively"] =
            $"{Lab.Plane}, 'energy': 1, 'indicators': ['birkhoff'], 'time': 90, 'integrator': 'taylor', {Line}",
        ["sample over a parameter"] =
            "'system': {'potential': 'x^2 + y^4 + k*x*y'}, 'energy': 1, 'sample': 30, 'seed': 7, 'time': 90, "
            + "'indicators': ['fli'], 'axes': [{'variable': 'x'}, {'variable': 'y'}, {'variable': 'k', 'min': 0, "
            + "'max': 1}]",
        ["points at a fixed step"] =
            "'system': {'name': 'kepler'}, 'step': 0.05, 'time': 40, 'escapeRadius': 20, "
            + "'points': [{'x': 1, 'py': 1.1}, {'x': 1, 'py': 2}, {'x': 1, 'py': 0.01}, {'x': 0}, {'x': 30}]",
    };

    public static TheoryData<string> Jobs => [.. Orbits.Keys, .. Grids.Keys];

    [Theory]
    [MemberData(nameof(Jobs))]
    public void No_bit_changes_within_an_engine_version(string job)
    {
        Tile[] tiles = Orbits.TryGetValue(job, out string? orbit) ? Lab.Orbit(orbit).Tiles : Lab.Grid(Grids[job]).Tiles;
        string path = Path.Combine(AppContext.BaseDirectory, "Studies", "engine-hashes.json");
        string? recorded = (string?)JsonNode.Parse(File.ReadAllText(path))![Study.EngineVersion]?[job];
        string actual = Hash(tiles);
        Assert.True(
            recorded == actual,
            $"Engine {Study.EngineVersion} now gives \"{job}\": \"{actual}\". If that is meant, raise the version and "
                + "record the hashes under the new one. Never change those of a released version."
        );
    }

    // Of whole columns, since the cut into tiles may differ between machines.
    private static string Hash(Tile[] tiles)
    {
        using var hash = IncrementalHash.CreateHash(HashAlgorithmName.SHA256);
        foreach (string name in tiles.SelectMany(tile => tile.Keys).Distinct())
        {
            foreach (var (column, values) in Table.Join([.. Tile.Tables(tiles, name)]).Columns)
            {
                // The shortest text that reads back to the same bits; processors differ only in a NaN's sign.
                hash.AppendData(Encoding.UTF8.GetBytes($"{name}.{column}: {string.Join(' ', values)}\n"));
            }
        }

        return Convert.ToHexStringLower(hash.GetHashAndReset())[..24];
    }
}
