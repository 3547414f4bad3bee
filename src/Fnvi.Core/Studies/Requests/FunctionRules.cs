using Fnvi.Core.Dynamics;
using Fnvi.Core.Dynamics.Catalog;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Studies.Requests;

/// <summary>Checks a request's models and tables.</summary>
internal static class FunctionRules
{
    private const int MostModels = 8;
    private const int MostTables = 32;

    /// <summary>What must hold before anything is made of them.</summary>
    public static void CheckShapes(SystemRequest request, RequestErrors errors)
    {
        bool sound =
            errors.Require(
                !(request.Models?.Count > MostModels),
                "system.models",
                $"At most {MostModels}. One may have many sections."
            ) & errors.Require(!(request.Tables?.Count > MostTables), "system.tables", $"At most {MostTables}.");
        foreach (var (name, points) in request.Tables ?? [])
        {
            string field = $"system.tables.{name}";
            sound &=
                errors.Require(
                    points.Length is >= 2 and <= TabulatedFunction.MostPoints && points.All(point => point.Length == 2),
                    field,
                    $"Give from 2 to {TabulatedFunction.MostPoints:N0} points, each as [u, value]."
                )
                && errors.Require(
                    points.All(point => point.All(number => Math.Abs(number) < 1e150)),
                    field,
                    "Its numbers must lie within ±1e150."
                )
                && (
                    points.CountBy(point => point[0] + 0.0).FirstOrDefault(each => each.Value > 1)
                        is not
                        (var twice, > 1)
                    || errors.Require(
                        false,
                        field,
                        $"Two points have the argument {twice}. Keep one; a jump is written with if."
                    )
                );
        }

        if (!sound)
        {
            throw errors.Fatal();
        }
    }

    public static void Check(SystemRequest request, SystemDefinition system, RequestErrors errors)
    {
        BuiltInSystem? builtIn = system.BuiltIn;
        List<string> taken =
        [
            .. system.Declared,
            SystemSource.Time,
            .. builtIn?.Source.Functions.Keys ?? [],
            .. builtIn?.Source.Used ?? [],
        ];
        foreach (var (name, field) in Named(request))
        {
            string? fault = SystemResolver.NameFault(name)
                ?? (
                    Vocabulary.IsReserved(name) || Vocabulary.IsIf(name) || taken.Contains(name)
                        ? "is taken by a variable, a parameter, a definition or another function. Rename it."
                        : null
                );
            taken.Add(name);
            if (fault is not null)
            {
                throw errors.Fatal(field, $"{Spelling.Quote(name)} {fault}");
            }

            _ = errors.Read(field, system.Source.Functions[name].Check) ?? throw errors.Fatal();
        }
    }

    public static IEnumerable<string> Warnings(StudyRequest request, SystemDefinition system)
    {
        HashSet<string> used =
        [
            .. system.Source.Used,
            .. Scope.NamesIn([.. request.FormulasOfTheState(), .. request.FormulasOfTheStart()], system.Definitions),
        ];
        IEnumerable<string> Doubts(string name) =>
            used.Contains(name)
                ? system.Source.Functions[name].Check()
                : ["is used by no formula, and so changes nothing. Call it in system.potential."];
        return Named(request.System!).SelectMany(each => Doubts(each.Name).Select(doubt => $"{each.Field} {doubt}"));
    }

    private static IEnumerable<(string Name, string Field)> Named(SystemRequest request) =>
        [
            .. (request.Models ?? []).Keys.Select(name => (name, $"system.models.{name}")),
            .. (request.Tables ?? []).Keys.Select(name => (name, $"system.tables.{name}")),
        ];
}
