using System.Text.Json;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Grid;

/// <summary>
/// Many orbits: on a lattice, drawn at random, or from a list. Give one of axes, points, pointSet and energySurface.
/// </summary>
internal sealed record GridRequest : StudyRequest
{
    /// <summary>One axis is a line, two a map, more a volume. The first varies fastest.</summary>
    public AxisRequest[]? Axes { get; init; }

    /// <summary>Draws this many allowed starts at random within the axes, in place of the lattice.</summary>
    public int? Sample { get; init; }

    /// <summary>
    /// Starts, each with values by name, and optionally a name, an energy and parameters. What a point leaves out comes
    /// from start.
    /// </summary>
    public Dictionary<string, JsonElement>[]? Points { get; init; }

    /// <summary>The id of a table of starts, from POST /v1/point-sets.</summary>
    public string? PointSet { get; init; }

    /// <summary>
    /// With points or a pointSet: so many starts for each row, drawn from its columns such as parallax_error and
    /// pmra_pmdec_corr. It adds objects.csv, with a row for each. On the sky it also observes r and height, and asks
    /// for sali and frequencies unless indicators are named.
    /// </summary>
    public int? Draws { get; init; }

    /// <summary>
    /// Ends a cell whose indicators are all SALI or GALI once they have all shown chaos. It changes no class.
    /// Default: true, unless escapeRadius is set without stopRegular.
    /// </summary>
    public bool? StopEarly { get; init; }

    /// <summary>
    /// On a grid classified by SALI, also ends cells that are shown to be regular: SALI's map at a fraction of its
    /// cost. It adds the column endTime, and turns the audit on. Default false.
    /// </summary>
    public bool? StopRegular { get; init; }

    /// <summary>
    /// With sample and energy, in place of axes: draws the starts uniformly from the whole energy surface, in the
    /// microcanonical measure.
    /// </summary>
    public bool? EnergySurface { get; init; }

    /// <summary>
    /// With energySurface: the range of some coordinates or momenta, as in {"r": [6, 40]}. It draws only from there.
    /// </summary>
    public Dictionary<string, Quantity[]>? Box { get; init; }

    /// <summary>
    /// On a map of two axes: lists the connected regular regions, with the stable periodic orbit at the centre of each.
    /// </summary>
    public bool? Islands { get; init; }

    /// <summary>
    /// On a lattice: follows only one of the orbits that are mirror images of each other, where the formula proves
    /// that. The others get its values. Default false.
    /// </summary>
    public bool? Symmetry { get; init; }

    /// <summary>How many random cells are also classified by a long, whole run of SALI. Default 256 when classifying by
    /// dFNVI, birkhoff or a spectral method, or with stopRegular, and otherwise 0, which is off.
    /// </summary>
    public int? Audit { get; init; }

    public bool HasEndTimes() => StopRegular == true || Periods is not null || Events?.Length > 0;

    public override IEnumerable<string> FormulasOfTheStart() =>
        base.FormulasOfTheStart()
            .Concat((Axes ?? []).SelectMany(axis => new[] { axis.Min?.Formula, axis.Max?.Formula }).OfType<string>())
            .Concat((Box ?? []).SelectMany(side => side.Value ?? []).Select(end => end.Formula).OfType<string>());
}
