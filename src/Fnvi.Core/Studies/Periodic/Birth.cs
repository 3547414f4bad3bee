using Fnvi.Core.Dynamics;
using Fnvi.Core.Events;
using Fnvi.Core.Studies.Equilibria;
using Fnvi.Core.Studies.Orbit;
using Fnvi.Core.Studies.Pipeline;
using Fnvi.Core.Studies.Requests;
using Fnvi.Core.Studies.Starts;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>
/// The family of periodic orbits that is born at an equilibrium. By Lyapunov's centre theorem each small oscillation
/// goes on into one, unless another's frequency is a whole multiple of its own. So an orbit is closed where the motion
/// is still nearly linear, and continued from there to the energy that is wanted.
/// </summary>
internal sealed class Birth
{
    // The share by which the energy of the first orbit may differ from that of the linear motion, and its period.
    private const double NearlyLinear = 0.02;

    // Each stage takes so many times the energy above the equilibrium, and so twice the size.
    private const double Stage = 4;
    private const int MostStages = 60;
    private const int SmallerTried = 4;
    private const int MostMembers = 150;
    private const int MostLegs = 12;
    private const int MostIterations = 30;

    // The default plane is that of the second coordinate, if that swings by this share of the largest swing.
    private const double Moves = 0.1;

    private const double Resonant = 1e-9;

    private readonly Setup setup;
    private readonly double[] rest;
    private readonly double restEnergy;
    private readonly double frequency;
    private readonly int stages;

    // The oscillation with a unit of energy: where it rises through the plane, and a quarter of a period later.
    private readonly double[] offset;
    private readonly double[] later;

    private Birth(Setup setup, RestEquations equations, Zero zero, double energy, Quantity? wanted)
    {
        (this.setup, rest, Energy, Equilibrium) = (setup, zero.State, energy, Equilibrium.Of(equations, zero));
        restEnergy = Equilibrium.Energy!.Value;
        NormalMode[] modes =
        [
            .. new Linearisation(zero, isOfAMap: false)
                .Modes.OrderBy(each => Share(each, 0) + Share(each, 1) < 0.5)
                .ThenByDescending(each => each.Frequency),
        ];
        Mode = Choose(modes, wanted);
        NormalMode mode = modes[Mode - 1];
        frequency = mode.Frequency;
        IsResonant = modes.Any(other =>
            other != mode
            && other.Frequency / frequency is var ratio
            && Math.Abs(ratio - Math.Round(ratio)) < Resonant * ratio
        );

        int second = Array.IndexOf(setup.Definition.Coordinates, setup.Definition.Second);
        int widest = Enumerable.Range(0, System.Degrees).MaxBy(mode.Amplitude);
        int cut = mode.Amplitude(second) >= Moves * mode.Amplitude(widest) ? second : widest;
        Plane = new(cut, rest[cut], Direction.Up, System.Angles.Contains(cut));
        double size = mode.Amplitude(cut) * Math.Sqrt(Math.Abs(EnergyOf(mode)));
        var (cosine, sine) = (mode.Cosine[cut] / size, mode.Sine[cut] / size);
        offset = [.. mode.Cosine.Zip(mode.Sine, (c, s) => (c * sine) - (s * cosine))];
        later = [.. mode.Cosine.Zip(mode.Sine, (c, s) => (c * cosine) + (s * sine))];
        stages = Enumerable.Range(0, MostStages).FirstOrDefault(stage => IsNearlyLinear(equations, Excess(stage)));
    }

    public Equilibrium Equilibrium { get; }

    public double Energy { get; }

    /// <summary>Counted from 1.</summary>
    public int Mode { get; }

    /// <summary>Whether the theorem does not hold, so that the family may be one of several.</summary>
    public bool IsResonant { get; }

    /// <summary>One through the equilibrium, which the family crosses.</summary>
    public SectionPlane Plane { get; }

    public string Variable => System.Names[Plane.Variable];

    /// <summary>A state of the first, nearly linear orbit.</summary>
    public Dictionary<string, Quantity> Start =>
        setup
            .Definition.StateNames.Zip(StateAt(Excess(stages)), (name, value) => (name, (Quantity)value))
            .ToDictionary();

    private DynamicalSystem System => setup.System;

    private string Place => $"The equilibrium at {string.Join(", ", setup.Definition.Coordinates.Zip(rest, Entry))}";

    /// <param name="request">The request.</param>
    /// <param name="orbit">The same as an orbit that starts at the guess.</param>
    /// <param name="energy">In place of the request's.</param>
    /// <param name="progress">For cancelling.</param>
    public static Birth Resolve(
        PeriodicOrbitRequest request,
        OrbitRequest orbit,
        double? energy,
        ProgressCallback? progress
    )
    {
        var errors = new RequestErrors();
        var setup = new Setup(
            orbit with
            {
                Energy = null,
            },
            SystemResolver.Resolve(orbit, errors),
            [],
            1,
            errors,
            progress
        );
        energy ??= errors.Constant(request.Energy, setup.Scope, Columns.Energy)?.Number;
        _ =
            errors.Require(
                !setup.System.IsDriven,
                "equilibrium",
                "A system that depends on t has none. Give start, with crossings."
            ) && errors.Require(energy is not null, Columns.Energy, "Give the energy of the member that is wanted.");
        errors.ThrowIfAny();

        RestEquations equations = EquilibriaStudy.EquationsOf(setup);
        double[] guess = new PointList(setup, new(1)).Start(0)[..equations.Size];
        int[] told =
        [
            .. Enumerable
                .Range(0, guess.Length)
                .Where(i => i < setup.System.Degrees || request.Equilibrium!.ContainsKey(setup.Variables[i])),
        ];
        double Apart(Zero zero, int i) =>
            equations.Periods[i] is { } period
                ? Math.IEEERemainder(zero.State[i] - guess[i], period)
                : zero.State[i] - guess[i];
        Zero nearest = new EquilibriumSearch(equations, new Interval?[guess.Length], progress ?? (_ => { }))
            .Near(guess)
            .MinBy(zero => Vectors.Norm([.. told.Select(i => Apart(zero, i))]))
            ?? throw new InvalidRequestException(
                "equilibrium",
                "None was found near this guess. POST /v1/equilibria lists those of a system."
            );

        // In the guess's own turn.
        double[] state =
        [
            .. nearest.State.Select(
                (value, i) =>
                    equations.Periods[i] is { } period
                        ? value + (period * Math.Round((guess[i] - value) / period))
                        : value
            ),
        ];
        return new(setup, equations, nearest with { State = state }, energy!.Value, request.Mode);
    }

    /// <summary>The member at the energy.</summary>
    /// <param name="flow">The flow.</param>
    /// <param name="template">Any start, for its entries after the state.</param>
    public Loop Grow(FlowMap flow, double[] template)
    {
        int energyIndex = flow.System.Names.Count;
        var (orbit, first) = FirstOrbit(flow, template);
        double Way(FamilyMember member) => (member.Loop.Start[energyIndex] - restEnergy) / (Energy - restEnergy);
        var (stage, legs) = (first - 1, 0);
        while (stage >= 0)
        {
            var family = new Continuation(flow, orbit, energyIndex, EnergyAt(stage)) { FindsBifurcations = false };
            string? early = family.Follow(MostMembers, _ => { });
            FamilyMember farthest = family.Members.MaxBy(Way)!;

            // Toward an escape the orbits outgrow the units of their stage, and go on in new ones.
            bool isLong = family.Members.Count == MostMembers;
            if (early is not null && !(isLong && farthest == family.Members[^1] && ++legs < MostLegs))
            {
                throw new StudyFailedException(
                    $"{Place} has the energy {restEnergy:G10}, and its family could be followed only to "
                        + $"{farthest.Loop.Start[energyIndex]:G10}, and not to {Energy}: "
                        + $"{(isLong ? "its orbits go on changing, and come no nearer" : early)}."
                );
            }

            stage -= early is null ? 1 : 0;
            Loop last = family.Members[^1].Loop;
            orbit = orbit with { Loop = last, Shooting = Shooting.Around(flow, Plane, last) };
        }

        return orbit.Loop;
    }

    private static string Entry(string name, double value) => $"{name} = {value + 0.0:G8}";

    private (PeriodicOrbit Orbit, int Stage) FirstOrbit(FlowMap flow, double[] template)
    {
        double period = Math.Tau / frequency;
        for (int stage = stages; stage <= stages + SmallerTried; stage++)
        {
            double[] guess = [.. StateAt(Excess(stage)), .. template[rest.Length..]];
            guess[flow.System.Names.Count] = EnergyAt(stage);
            if (
                PeriodicOrbit.Find(flow, Plane, guess, period, MostIterations).Orbit is { } orbit
                && Math.Abs((orbit.Loop.Period / period) - 1) < NearlyLinear
            )
            {
                return (orbit, stage);
            }
        }

        throw new StudyFailedException(
            $"{Place} has a small oscillation of the period {period:G8}, but no orbit closes near that. "
                + (
                    IsResonant
                        ? "Another's frequency is a whole multiple of its own, so there need be none."
                        : "The energy may be too near its own to tell them apart."
                )
        );
    }

    private int Choose(NormalMode[] modes, Quantity? wanted)
    {
        string[] coordinates = setup.Definition.Coordinates;
        if (modes.Length == 0)
        {
            throw new InvalidRequestException(
                "equilibrium",
                $"{Place} has no imaginary eigenvalue, so no family is born there."
            );
        }

        bool SetsOff(NormalMode mode) => EnergyOf(mode) * (Energy - restEnergy) > 0;
        NormalMode chosen = wanted switch
        {
            null => modes.FirstOrDefault(SetsOff, modes[0]),
            { Formula: { } name }
                when Array.IndexOf(coordinates, name) is >= 0 and var i
                    && modes.Any(mode => Share(mode, i) > Moves * Moves) => modes.MaxBy(mode => Share(mode, i))!,
            { Number: var number } when double.IsInteger(number) && number >= 1 && number <= modes.Length => modes[
                (int)number - 1
            ],
            _ => throw new InvalidRequestException(
                "mode",
                $"{Place} has {modes.Length} small oscillation{(modes.Length == 1 ? "" : "s")}. Give the number of "
                    + "one, from 1, or a coordinate that it moves."
            ),
        };
        return SetsOff(chosen)
            ? Array.IndexOf(modes, chosen) + 1
            : throw new InvalidRequestException(
                Columns.Energy,
                $"{Place} has the energy {restEnergy:R}, and the family born there lies "
                    + $"{(EnergyOf(chosen) > 0 ? "above" : "below")} that."
            );
    }

    // A coordinate's part in the squared swing of them all.
    private double Share(NormalMode mode, int coordinate) =>
        coordinate < System.Degrees
            ? Math.Pow(
                mode.Amplitude(coordinate)
                    / Vectors.Norm([.. Enumerable.Range(0, System.Degrees).Select(mode.Amplitude)]),
                2
            )
            : 0;

    // Its frequency times its action. In a rotating frame that may be negative, as for the Trojans' slow libration.
    private double EnergyOf(NormalMode mode)
    {
        int n = System.Degrees;
        return mode.Frequency
            / 2
            * (Vectors.Dot(mode.Cosine.AsSpan(n), mode.Sine) - Vectors.Dot(mode.Sine.AsSpan(n), mode.Cosine));
    }

    private double Excess(int stage) => (Energy - restEnergy) / Math.Pow(Stage, stage);

    private double EnergyAt(int stage) => stage == 0 ? Energy : restEnergy + Excess(stage);

    private double[] StateAt(double excess)
    {
        double[] state = Vectors.Along(rest, offset, Math.Sqrt(Math.Abs(excess)));
        Plane.Snap(state);
        return state;
    }

    private bool IsNearlyLinear(RestEquations equations, double excess)
    {
        double Height(double[] state) => System.EnergyWithoutOffset(equations.Point(state));
        double size = Math.Sqrt(Math.Abs(excess));
        return new[] { offset, later }.All(way =>
            new[] { size, -size }.All(distance =>
                Math.Abs(Height(Vectors.Along(rest, way, distance)) - Height(rest) - excess)
                < NearlyLinear * Math.Abs(excess)
            )
        );
    }
}
