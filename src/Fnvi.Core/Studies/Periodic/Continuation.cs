using System.Text.Json.Serialization;
using Fnvi.Core.Dynamics;
using MathNet.Numerics.LinearAlgebra;

namespace Fnvi.Core.Studies.Periodic;

/// <summary>How the multipliers change at a point of a family.</summary>
internal enum BifurcationKind
{
    /// <summary>A pair passes +1, and the family turns back.</summary>
    Fold,

    /// <summary>A pair passes +1, and the family goes on.</summary>
    Branch,

    /// <summary>A pair passes −1.</summary>
    [JsonStringEnumMemberName("period-doubling")]
    PeriodDoubling,

    /// <summary>Two pairs leave the unit circle together, or join it.</summary>
    Complex,
}

internal sealed record FamilyMember(Loop Loop, Stability Stability);

/// <summary>
/// Follows a family of periodic orbits by pseudo-arclength continuation (H. B. Keller 1977, in Applications of
/// Bifurcation Theory): a step along the tangent, and Newton's method at right angles to it, so that folds are passed.
/// </summary>
internal sealed class Continuation(FlowMap flow, PeriodicOrbit first, int variable, double to)
{
    // In units of the orbit's size, and of the way to the end.
    private const double FirstStep = 0.02;
    private const double LongestStep = 0.15;
    private const double ShortestStep = 1e-9;
    private const double StepGrowth = 1.5;
    private const int MostIterations = 8;

    // A sharper bend may be a jump onto a family that crosses this one.
    private const double LeastCosine = 0.98;

    // A pair may move by this share of its distance from ±2, or by this much, so that no two bifurcations share a step.
    private const double ShareOfDistance = 0.6;
    private const double LeastMove = 0.03;
    private const double Located = 1e-10;

    // Where a pair comes nearest to ±2 or to another pair, it may pass and return between two members. A dip to this
    // share of a neighbour's distance is searched, by so many golden sections.
    private const double DeepDip = 0.5;
    private const int Sections = 22;

    // Relative to the orbit's size, and to the way to the end.
    private const double SameOrbit = 1e-6;
    private const double Stalled = 1e-13;

    private readonly Shooting shooting = first.Shooting;

    // The family's direction at each member.
    private readonly List<Vector<double>> tangents = [];

    public List<FamilyMember> Members { get; } = [new(first.Loop, first.Stability)];
    public List<(BifurcationKind Kind, Loop Loop)> Bifurcations { get; } = [];

    /// <summary>Without that it takes longer steps, for a family of which only the end is wanted.</summary>
    public bool FindsBifurcations { get; init; } = true;

    /// <summary>Null if it reached its end, and otherwise why not.</summary>
    public string? Follow(int mostMembers, Action<double> progress)
    {
        double from = Value(first.Loop);
        if (from == to)
        {
            return null;
        }
        shooting.Free = (variable, Math.Abs(to - from));
        Members[0] = Members[0] with { Loop = shooting.Close(first.Loop, MostIterations) };
        if (Members[0].Loop.Jacobian is null)
        {
            return "the system is undefined just beside it";
        }
        tangents.Add(shooting.Tangent(Members[0].Loop, Math.Sign(to - from) * shooting.Forward()));
        string? early = Extend(from, mostMembers, progress);
        if (FindsBifurcations)
        {
            LocateAll(mostMembers);
        }

        return early;
    }

    private string? Extend(double from, int mostMembers, Action<double> progress)
    {
        double step = FirstStep;
        while (Members.Count < mostMembers && Value(Members[^1].Loop) != to)
        {
            FamilyMember last = Members[^1];
            if (
                Next(last, tangents[^1], step) is var (member, ahead)
                && (!FindsBifurcations || step < Math.Sqrt(ShortestStep) || IsGradual(last.Stability, member.Stability))
            )
            {
                bool isBack = Members.Count > 1 && ComesBack(last, member);
                Members.Add(isBack ? Members[0] : member);
                tangents.Add(isBack ? tangents[0] : ahead);
                if (isBack)
                {
                    return "it is a closed loop, and is back at its first orbit";
                }
                if (
                    Members.Count > 2
                    && Math.Abs(Value(member.Loop) - Value(Members[^3].Loop)) < Stalled * Math.Abs(to - from)
                    && step > Math.Sqrt(ShortestStep)
                )
                {
                    return "its orbits go on changing at that one value, as they do toward a separatrix";
                }
                step = Math.Min(LongestStep, StepGrowth * step);
                progress(Math.Max((double)Members.Count / mostMembers, (Value(member.Loop) - from) / (to - from)));
            }
            else if ((step /= 2) < ShortestStep)
            {
                return "no orbit closes beyond it. The family may end there in a collision, an equilibrium or a "
                    + "separatrix, or cease to cross the section";
            }
        }
        return Value(Members[^1].Loop) == to ? null : $"it has maxMembers, {mostMembers}, already";
    }

    private bool ComesBack(FamilyMember last, FamilyMember next) =>
        At(Value(first.Loop), last, next) is { } there
        && shooting.Distance(there.Loop.Start, first.Loop.Start) < SameOrbit
        && Math.Abs(there.Loop.Period - first.Loop.Period) < SameOrbit * first.Loop.Period;

    // The member between two at which the variable has a value; null if it does not pass that there.
    private FamilyMember? At(double value, FamilyMember before, FamilyMember after)
    {
        if (!Passes(value, before, after))
        {
            return null;
        }
        Loop guess = Between(
            before.Loop,
            after.Loop,
            (value - Value(before.Loop)) / (Value(after.Loop) - Value(before.Loop))
        );
        Array.ForEach(guess.Nodes, node => node[variable] = value);
        return Closed(guess, null);
    }

    private bool Passes(double value, FamilyMember before, FamilyMember after) =>
        (Value(after.Loop) - value) * (Value(before.Loop) - value) <= 0;

    private void LocateAll(int mostMembers)
    {
        FamilyMember[] stops = [.. Members];
        for (int i = 0; i + 1 < stops.Length; i++)
        {
            var (before, after, tangent) = (stops[i], stops[i + 1], tangents[i]);
            bool turns = tangent[^1] * tangents[i + 1][^1] < 0;
            FamilyMember? within =
                before.Stability.Kinds != after.Stability.Kinds
                    ? null
                    : Enumerable
                        .Range(0, before.Stability.Distances.Length)
                        .Where(test => IsDip(stops, i, test) || IsDip(stops, i + 1, test))
                        .Select(test => Window(before, after, tangent, test))
                        .FirstOrDefault(member => member is not null);
            Locate(before, within ?? after, tangent, turns, LongestStep);
            if (within is not null)
            {
                Locate(within, after, tangent, turns, LongestStep);
                if (Members.Count < mostMembers)
                {
                    Members.Insert(Members.LastIndexOf(before, Members.Count - 2) + 1, within);
                }
            }
        }
    }

    private static bool IsDip(FamilyMember[] members, int i, int test)
    {
        double here = members[i].Stability.Distances[test];
        double[] beside =
        [
            .. new[] { i - 1, i + 1 }
                .Where(j => j >= 0 && j < members.Length)
                .Select(j => members[j].Stability.Distances[test]),
        ];
        return here > 0 && here <= beside.Min() && here < (beside.Length == 2 ? DeepDip * beside.Max() : LeastMove);
    }

    // A member of another kind between two of one kind, if the search for a distance's least value meets any.
    private FamilyMember? Window(FamilyMember before, FamilyMember after, Vector<double> tangent, int test)
    {
        FamilyMember? other = null;
        double Nearness(double share)
        {
            FamilyMember? member = other is null ? Closed(Between(before.Loop, after.Loop, share), tangent) : null;
            other ??= member?.Stability.Kinds != before.Stability.Kinds ? member : null;
            return -member?.Stability.Distances[test] ?? double.NegativeInfinity;
        }
        LineSearch.Maximise(Nearness, 0, 1, Sections);
        return other;
    }

    private static bool IsGradual(Stability before, Stability after) =>
        before
            .Indices.Zip(after.Indices, (a, b) =>
                (a - b).Magnitude
                <= Math.Max(LeastMove, ShareOfDistance * Math.Min((a - 2).Magnitude, (a + 2).Magnitude))
            )
            .All(gradual => gradual);

    private static Loop Between(Loop a, Loop b, double share) =>
        new(
            [
                .. a.Nodes.Zip(b.Nodes, (from, to) =>
                    from.Zip(to, (x, y) => x == y ? x : x + (share * (y - x))).ToArray()
                ),
            ],
            a.Period + (share * (b.Period - a.Period))
        );

    private double Value(Loop loop) => loop.Start[variable];

    private FamilyMember? Closed(Loop guess, Vector<double>? across) =>
        shooting.Close(guess, MostIterations, across) is { IsClosed: true } loop
        && PeriodicOrbit.CrossesProperly(flow, first.Section, shooting, loop)
            ? new(loop, Stability.Of(loop, flow, shooting.Units))
            : null;

    private (FamilyMember Member, Vector<double> Tangent)? Next(FamilyMember last, Vector<double> tangent, double step)
    {
        FamilyMember? member = Closed(shooting.Moved(last.Loop, tangent, step), tangent);
        member = member is not null && Passes(to, last, member) ? At(to, last, member) : member;
        return
            member is not null && shooting.Tangent(member.Loop, tangent) is var ahead && ahead * tangent > LeastCosine
            ? (member, ahead)
            : null;
    }

    // By bisection, in both halves if both have a change.
    private void Locate(FamilyMember before, FamilyMember after, Vector<double> tangent, bool turns, double length)
    {
        var (a, b) = (before.Stability.Kinds, after.Stability.Kinds);
        if (a == b)
        {
            return;
        }
        if (length > Located && Closed(Between(before.Loop, after.Loop, 0.5), tangent) is { } middle)
        {
            Locate(before, middle, tangent, turns, length / 2);
            Locate(middle, after, tangent, turns, length / 2);
        }
        else if (a.Complex == b.Complex)
        {
            Bifurcations.Add(
                (
                    a.Negative != b.Negative ? BifurcationKind.PeriodDoubling
                    : turns ? BifurcationKind.Fold
                    : BifurcationKind.Branch,
                    after.Loop
                )
            );
        }
        else if ((a.Positive, a.Negative) == (b.Positive, b.Negative))
        {
            // Otherwise two real pairs have met, away from the circle.
            Bifurcations.Add((BifurcationKind.Complex, after.Loop));
        }
    }
}
