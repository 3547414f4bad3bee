using System.Text.RegularExpressions;
using Fnvi.Core.Indicators;

namespace Fnvi.Core.Tests;

/// <summary>Reads the sources, whose using directives the analyzers keep to those that are needed.</summary>
public partial class LayoutTests
{
    private static readonly string Sources = Path.GetFullPath(
        Path.Combine(AppContext.BaseDirectory, "../../../../../src")
    );

    [Theory]
    [InlineData(
        "Fnvi.Core",
        "Units Formulas Kernels Signals Galaxies Dynamics Dynamics.Catalog Integrators Integrators.Taylor Events "
            + "Indicators "
            + "Classification Ensembles Ensembles.StepSelection Studies Studies.Requests Studies.Starts "
            + "Studies.Pipeline Studies.Orbit Studies.Equilibria Studies.Periodic Studies.Manifolds Studies.Grid "
            + "Studies.Sweep"
    )]
    [InlineData("FnviService", "Storage PointSets JobTypes Jobs Api Hosting Commands Paper Cli")]
    public void Each_folder_uses_only_those_before_it(string project, string folders)
    {
        List<string> order = [project, .. folders.Split(' ').Select(folder => $"{project}.{folder}")];
        Assert.All(Files(project).Where(file => Path.GetFileName(file) != "Program.cs"), file =>
        {
            string text = File.ReadAllText(file);
            string own = Path.GetRelativePath(Sources, Path.GetDirectoryName(file)!)
                .Replace(Path.DirectorySeparatorChar, '.');
            Assert.Contains($"namespace {own};", text);
            Assert.Contains(own, order);
            foreach (string later in order.Skip(order.IndexOf(own) + 1))
            {
                Assert.DoesNotMatch($@"\b{Regex.Escape(later)}[;.]", text);

                // A name can also be reached without a using directive, from a parent's namespace.
                Assert.DoesNotMatch(
                    $@"(?<![.\w]){later.Split('.')[^1]}\.({string.Join('|', TypesIn(project, later))})\b",
                    text
                );
            }
        });
    }

    [Theory]
    [InlineData("Fnvi.Core/Ensembles")]
    [InlineData("Fnvi.Reports")]
    public void No_files_form_a_cycle(string folder)
    {
        var code = Files(folder).ToDictionary(file => file, Code);
        var uses = code.ToDictionary(
            file => Path.GetFileName(file.Key),
            file =>
                code.Where(other =>
                        other.Key != file.Key
                        && TypeDeclaration()
                            .Matches(other.Value)
                            .Any(type => Mentions(file.Value, type.Groups[1].Value))
                    )
                    .Select(other => Path.GetFileName(other.Key))
                    .ToList()
        );
        Assert.Contains(uses.Values, used => used.Count > 0);

        // What uses none of the remaining files is on no cycle.
        while (uses.Keys.FirstOrDefault(file => !uses[file].Any(uses.ContainsKey)) is { } leaf)
        {
            uses.Remove(leaf);
        }

        Assert.Empty(uses.Keys);
    }

    [Theory]
    [InlineData("Fnvi.Core/Studies")]
    [InlineData("Fnvi.Core/Indicators")]
    public void No_study_or_indicator_names_a_kind_of_system(string folder) =>
        Assert.All(Files(folder), file =>
            Assert.False(Mentions(Code(file), "(Hamiltonian|IteratedMap)"), Path.GetFileName(file))
        );

    [Fact]
    public void Only_indicators_and_classification_name_a_particular_indicator()
    {
        string[] families = [.. TypesIn("Fnvi.Core", "Fnvi.Core.Indicators").Where(DeclaresIndicators)];
        Assert.Contains("SmallerAlignment", families);
        var names = IndicatorCatalog.For(2).SelectMany(indicator => new[] { indicator.Name, indicator.Family });

        string particular = $"\\b({string.Join('|', families)})\\.[A-Z]|\"({string.Join('|', names)})\"";
        var others = Files("Fnvi.Core")
            .Concat(Files("Fnvi.Reports"))
            .Where(file => Path.GetFileName(Path.GetDirectoryName(file)) is not ("Indicators" or "Classification"));
        Assert.All(others, file => Assert.DoesNotMatch(particular, File.ReadAllText(file)));

        static bool DeclaresIndicators(string name) =>
            name != nameof(IndicatorCatalog)
            && IndicatorDeclaration()
                .IsMatch(File.ReadAllText(Path.Combine(Sources, "Fnvi.Core", "Indicators", $"{name}.cs")));
    }

    private static string Code(string file) => CommentOrString().Replace(File.ReadAllText(file), "");

    // Not as a member of something else, nor as the name of a property.
    private static bool Mentions(string code, string type) => Regex.IsMatch(code, $@"(?<![.\w]){type}\b(?! =| {{ get)");

    private static IEnumerable<string> Files(string project) =>
        Directory
            .GetFiles(Path.Combine(Sources, project), "*.cs", SearchOption.AllDirectories)
            .Where(file =>
                !Path.GetRelativePath(Sources, file)
                    .Split(Path.DirectorySeparatorChar)
                    .Any(part => part is "bin" or "obj" or "Migrations")
            );

    private static IEnumerable<string> TypesIn(string project, string folder) =>
        Directory
            .GetFiles(Path.Combine([Sources, project, .. folder[(project.Length + 1)..].Split('.')]), "*.cs")
            .Select(file => Path.GetFileNameWithoutExtension(file));

    [GeneratedRegex(@"//.*|""[^""\n]*""")]
    private static partial Regex CommentOrString();

    [GeneratedRegex(@"(?m)^internal [\w ]*?(?:class|record struct|record|struct|enum) (\w+)")]
    private static partial Regex TypeDeclaration();

    [GeneratedRegex("public static (IEnumerable<Indicator>|Indicator) ")]
    private static partial Regex IndicatorDeclaration();
}
