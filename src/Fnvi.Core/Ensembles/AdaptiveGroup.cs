using System.Numerics;
using Fnvi.Core.Classification;
using Fnvi.Core.Indicators;
using Fnvi.Core.Integrators;
using Fnvi.Core.Integrators.Taylor;
using Fnvi.Core.Kernels;
using Lanes = System.Numerics.Vector<double>;

namespace Fnvi.Core.Ensembles;

/// <summary>
/// Integrates orbits by Taylor's method, each lane at its own time. After every <em>round</em> of a few steps the
/// deviation vectors are renormalised, and lanes that have ended take the next orbit. An orbit begins with a round, so
/// what happens to it depends on no other.
/// </summary>
internal sealed class AdaptiveGroup : IDisposable
{
    // A step lets a vector grow by e^1.5 at most.
    private const int StepsPerRound = 4;

    // An encounter is deep where a double's rounding of |p|² is a hundredth of the error allowed to the whole orbit,
    // and |p|² is far above the orbit's energy. It ends a little further out, so that no orbit dithers.
    private const double DeepPerAllowedError = 1e14;
    private const double DeepPerEnergy = 100;
    private const double LeavingShare = 0.8;

    // No fewer of an orbit's longest steps make a period.
    private const int LongestStepsPerBlock = 16;

    // Rejections shrink the step by 10³⁶ in so many, which is more than any first guess is off by.
    private const int MostIdleSteps = 40;

    // Rejections are for surprises. Where they keep coming, the energy is noise.
    private const int FreeRejections = 64;
    private const int StepsPerRejection = 4;

    // An orbit's budget of steps: this many times what is typical, and at least some seconds' worth.
    private const double MostTimesTypical = 1000;
    private const double LeastBudget = 1e7;

    // One that goes at a pace to overrun it so many times, as in chattering across a kink, is given up after this
    // share.
    private const double HopelessBy = 30;
    private const double LeastShareOfBudget = 0.01;

    // The first step as a share of the typical one. Too short a step costs only a few more.
    private const double FirstStep = 1.0 / 16;

    private readonly AdaptiveEnsemble ensemble;
    private readonly Run run;
    private readonly Method method;

    private readonly IReadOnlyList<Observer> observers;

    private readonly TaylorSlots slots;
    private readonly double[][] vectors;
    private readonly Occupant?[] lanes;
    private readonly StepCutter cutter;
    private readonly double budget;
    private readonly double momentumWeight;
    private readonly double longestAverage;
    private int occupied;

    public AdaptiveGroup(AdaptiveEnsemble ensemble, AdaptiveKernel kernel)
    {
        (this.ensemble, run, method, observers) = (ensemble, ensemble.Run, ensemble.Method, ensemble.Observers);
        Kernel = kernel;
        Batch = Kernel.NewBatch();
        slots = Kernel.Stepper.Slots;
        Arguments = TaylorStepper.Arguments(method);
        StepSample.SetWindow(Arguments, run.Settings.Window);
        vectors = DeviationBasis.Initial(
            run.DeviationVectors,
            run.Seed,
            run.System.Degrees,
            Kernel.Layout.Phase.Main.Vectors.Count
        );

        momentumWeight = run.Scales.MomentumWeight();
        longestAverage = run.Settings.LongestAverage;
        lanes = new Occupant?[Batch.Lanes];
        cutter = new(Kernel, Batch, lanes);
        budget = Math.Max(LeastBudget, MostTimesTypical * Math.Abs(run.Time) / method.MeanStep);
    }

    public AdaptiveKernel Kernel { get; }

    public Batch Batch { get; }

    public double[] Arguments { get; }

    public IReadOnlyList<Indicator> Indicators => run.Indicators;

    public bool HasRoom => occupied < lanes.Length;

    public bool IsEmpty => occupied == 0;

    private bool IsPrecise => Kernel.Stepper.IsPrecise;

    public void Round()
    {
        for (int step = 0; step < StepsPerRound; step++)
        {
            Step();
        }

        EndRound();
    }

    /// <summary>What a lane is following; null if it is empty or has arrived.</summary>
    public Leg? LegIn(int lane) => Batch[slots.Time, lane] < Batch[slots.Until, lane] ? lanes[lane]?.Leg : null;

    /// <summary>Where a magnitude of the time lies from the start of a lane's step, in its units.</summary>
    public double PlaceOf(int lane, double time) =>
        (time - Batch[slots.Time, lane] - Batch[slots.Time + 1, lane]) / Math.Abs(Batch[slots.Unit, lane]);

    /// <summary>Completes a lane's orbit where it is, for an observer that has seen enough.</summary>
    public void Rest(int lane)
    {
        Batch[slots.Until, lane] = Batch[slots.Time, lane];
        Batch[slots.Time + 1, lane] = Batch[slots.Step, lane] = 0;
    }

    public void Dispose() => Batch.Dispose();

    public void Start(Leg leg)
    {
        int lane = Array.IndexOf(lanes, null);
        double energy = run.System.EnergyWithoutOffset(leg.Start);
        if (Outcome.AtStart(run, leg.Start, energy) is { } outcome)
        {
            ensemble.End(leg.Orbit, outcome);
            return;
        }

        // In the kernel's own arithmetic, except where that is plain and the formula cancels, or is 0/0.
        double firstStep = Math.CopySign(FirstStep * method.Step, run.Time);
        Kernel.Load(Batch, lane, leg.Start, 0, 0, firstStep);
        var (high, low) = Energy(lane);
        bool sound = double.IsFinite(high) && (IsPrecise || run.System.Careful is null);

        var allowance = EnergyBudget.For(run, leg.Start, energy);
        Kernel.Load(Batch, lane, leg.Point, leg.From, leg.Until, firstStep);
        Kernel.Layout.Start(Batch, lane, leg.Point.AsSpan(0, run.System.Dimension), vectors, run.Settings);
        Batch.Write(slots.StartEnergy, sound ? [high, low] : [energy, 0], lane);
        Batch[slots.AllowedError, lane] = allowance.Allowed;
        Batch[slots.TwiceKinetic, lane] = run.System.Local.TwiceKinetic(leg.Point);
        allowance.StartGrowth(run, Batch, lane, slots.Growth, leg.Point);
        Batch[slots.Error, lane] = leg.From == 0 ? 0 : run.System.EnergyWithoutOffset(leg.Point) - energy;
        Batch[Kernel.RadiusSquared, lane] = run.EscapeRadius * run.EscapeRadius;
        Kernel.Stepper.Observations.Write(Batch, lane, leg.Observations ?? Outcome.Unobserved(run, leg.Point));
        lanes[lane] = new(leg.Orbit, allowance) { Leg = leg };
        occupied++;
        foreach (Observer observer in observers)
        {
            observer.Rewind(leg.Orbit, leg.From);
        }
        if (leg.From == 0 || !TryStop(lane))
        {
            ParkIfMisplaced(lane);
        }
    }

    /// <summary>Takes over an orbit from the other group, whose slots before the series lie where its own do.</summary>
    public void Resume(Occupant occupant)
    {
        int lane = Array.IndexOf(lanes, null);
        lanes[lane] = occupant;
        occupied++;
        bool enters = IsPrecise && !method.Compensated && !occupant.IsDeep;
        if (enters && occupant.PreciseStartEnergy is null)
        {
            Kernel.Load(Batch, lane, occupant.Leg.Start, 0, 0, method.Step);
            var (high, low) = Energy(lane);
            occupant.PreciseStartEnergy = double.IsFinite(high) ? [high, low] : [occupant.Parked[slots.StartEnergy], 0];
        }

        Batch.Write(0, occupant.Parked, lane);
        if (enters)
        {
            var (start, now) = (occupant.PreciseStartEnergy!, Energy(lane));
            Batch.Write(slots.StartEnergy, start, lane);
            Batch[slots.Error, lane] = now.High - start[0] + (now.Low - start[1]);
            occupant.IsDeep = true;
        }
    }

    /// <summary>The orbits in its lanes as they stand between two rounds, for a checkpoint.</summary>
    public IEnumerable<Occupant> Snapshot() =>
        Enumerable.Range(0, lanes.Length).Where(lane => lanes[lane] is not null).Select(Parked);

    private Occupant Parked(int lane) =>
        lanes[lane]! with
        {
            Parked = Batch.Read(0, slots.End, lane),
            Share = ShareDone(lane),
        };

    public double SharesDone()
    {
        double done = 0;
        for (int lane = 0; lane < lanes.Length; lane++)
        {
            done += lanes[lane] is null ? 0 : ShareDone(lane);
        }

        return done;
    }

    private double ShareDone(int lane) => Batch[slots.Time, lane] / Batch[slots.Until, lane];

    private (double High, double Low) Energy(int lane) =>
        Kernel.Stepper.Point.At(Kernel.Stepper.Point.Read(Batch, lane)).Energy;

    private void ParkIfMisplaced(int lane)
    {
        Occupant occupant = lanes[lane]!;
        double deep = Math.Max(DeepPerAllowedError * occupant.Budget.Allowed, DeepPerEnergy * occupant.Budget.Scale);
        bool misplaced = IsPrecise
            ? Batch[slots.TwiceKinetic, lane] < LeavingShare * deep
            : Batch[slots.TwiceKinetic, lane] > deep;
        if (misplaced && run.Enforced && !method.Compensated)
        {
            ensemble.Park(Parked(lane) with { IsDeep = false, WantsPrecision = !IsPrecise });
            Vacate(lane);
        }
    }

    private void Step()
    {
        Kernel.Stepper.Expand(Batch, Arguments);
        if (NeedsAttention())
        {
            cutter.PassSingularities();
        }

        bool anyCut = cutter.CutAtEvents();
        for (int i = 0; i < observers.Count; i++)
        {
            observers[i].Observe(this);
        }

        Kernel.Stepper.Advance(Batch, Arguments);

        if (anyCut || NeedsAttention())
        {
            for (int lane = 0; lane < lanes.Length; lane++)
            {
                if (
                    lanes[lane] is { } occupant
                    && (occupant.Event != Occupant.NoEvent || Batch[slots.Attention, lane] != 0)
                )
                {
                    AfterStep(lane, occupant);
                }
            }
        }
    }

    private bool NeedsAttention() => Batch.Any(slots.Attention);

    private void AfterStep(int lane, Occupant occupant)
    {
        int reached = Batch[slots.Step, lane] == occupant.CutAt ? occupant.Event : Occupant.NoEvent;
        occupant.Event = Occupant.NoEvent;
        if (Batch[slots.Rejections, lane] > occupant.Rejections)
        {
            occupant.Rejections = Batch[slots.Rejections, lane];
            Batch.Write(Kernel.SectionSide, new double[PlaneRecorder.MostAtOnce], lane);
            foreach (Observer observer in observers)
            {
                observer.Rewind(occupant.Leg.Orbit, Batch[slots.Time, lane]);
            }
        }

        if (Failure(lane, occupant) is { } failure)
        {
            Fail(lane, failure);
        }
        else if (reached == Occupant.Escaping)
        {
            Escape(lane);
        }
        else if (reached != Occupant.NoEvent)
        {
            bool crossed =
                reached >= 0 ? Kernel.Crossing.TryCross(Batch, lane, reached) : reached == Occupant.ChangingSides;
            if (!TryStop(lane) && !crossed)
            {
                Fail(lane, Termination.Jump);
            }
        }
    }

    private Termination? Failure(int lane, Occupant occupant)
    {
        if (Batch[slots.Idle, lane] > MostIdleSteps)
        {
            // With a force and series in order, it is stuck to a kink that both sides push it into.
            return
                Kernel.Stepper.State.All(jet => double.IsFinite(Batch[jet.First + 2, lane]))
                && occupant.Rejections < MostIdleSteps / 2
                ? Termination.ToleranceNotMet
                : Termination.NotFinite;
        }

        if (occupant.Rejections > FreeRejections + (occupant.Steps / StepsPerRejection))
        {
            return Termination.ToleranceNotMet;
        }

        double error = Batch[slots.MaxError, lane];
        if (!run.Enforced || error <= Batch[slots.AllowedError, lane])
        {
            return null;
        }

        // An escape or a collision can reach speeds at which even double-double cannot hold H₀. It is followed to its end.
        occupant.InaccurateFrom ??= Batch[slots.StepStart, lane];
        return IsPrecise && error * Batch[slots.Growth, lane] <= run.Tolerance * Batch[slots.TwiceKinetic, lane] / 2
            ? null
            : Termination.ToleranceNotMet;
    }

    private void Escape(int lane)
    {
        double[] point = Batch.Read(0, run.System.Names.Count, lane);
        if (run.WiderRadius(point) is { } radius)
        {
            Batch[Kernel.RadiusSquared, lane] = radius * radius;
            return;
        }

        Leave(lane, null);
    }

    private bool TryStop(int lane)
    {
        int? met = Kernel.EventIn(Batch, lane);
        if (met is not null)
        {
            Leave(lane, met);
        }
        return met is not null;
    }

    private void Leave(int lane, int? met) =>
        End(
            lane,
            Outcome.Left(
                run,
                met,
                Signed(Batch[slots.Time, lane]),
                EnergyError(lane),
                Batch.Read(0, run.System.Names.Count, lane)
            )
        );

    private void EndRound()
    {
        Kernel.Fold(Batch, longestAverage);
        if (!run.KeepsRawVectors)
        {
            Kernel.Layout.Renormalise(Batch, momentumWeight);
        }
        for (int v = 0; v < Batch.Vectors; v++)
        {
            Lanes time = Batch.Vector(slots.Time, v);
            Vector<long> accurate = run.Enforced
                ? Vector.LessThanOrEqual(Batch.Vector(slots.MaxError, v), Batch.Vector(slots.AllowedError, v))
                : Vector<long>.AllBitsSet;
            Kernel.Layout.Evidence.Look(
                Batch,
                v,
                time,
                LongestStepsPerBlock * Batch.Vector(slots.LongestStep, v),
                accurate,
                momentumWeight
            );
            Vector<long> done = Vector.GreaterThanOrEqual(time, Batch.Vector(slots.Until, v));
            done |= Kernel.Layout.Settled(Batch, v, time, accurate, run.StopEarly);
            for (int i = 0, lane = v * Lanes.Count; i < Lanes.Count && lane < lanes.Length; i++, lane++)
            {
                if (lanes[lane] is not { } occupant)
                {
                    continue;
                }

                if (done[i] != 0)
                {
                    Complete(lane, occupant);
                }
                else if (
                    (occupant.Steps += StepsPerRound)
                    > budget * Math.Clamp(HopelessBy * ShareDone(lane), LeastShareOfBudget, 1)
                )
                {
                    Fail(lane, Termination.TooManySteps);
                }
                else
                {
                    ParkIfMisplaced(lane);
                }
            }
        }
    }

    private void Complete(int lane, Occupant occupant)
    {
        if (occupant.InaccurateFrom is not null)
        {
            Fail(lane, Termination.ToleranceNotMet);
            return;
        }

        double time = Batch[slots.Time, lane];
        var reading = new Reading(Kernel.Layout, Batch, lane, time)
        {
            ShadowGrowth = occupant.Leg.ShadowGrowth?.Invoke(time),
        };
        End(lane, Outcome.Completed(run, reading, Signed(time), EnergyError(lane)));
    }

    private void Fail(int lane, Termination cause)
    {
        if (
            Batch[slots.Time, lane] - lanes[lane]!.FacedJumpAt
            < TaylorStepper.Crawling * Batch[slots.LongestStep, lane]
        )
        {
            cause = Termination.Jump;
        }
        double time = Signed(lanes[lane]!.InaccurateFrom ?? Batch[slots.Time, lane]);
        Finding[]? findings = new Reading(Kernel.Layout, Batch, lane, 0).Findings(run.Indicators);
        End(
            lane,
            new(cause, time, cause == Termination.NotFinite ? double.NaN : EnergyError(lane)) { Findings = findings }
        );
    }

    private void End(int lane, Outcome outcome)
    {
        if (run.Monitors.Observables.Length > 0)
        {
            outcome = outcome.With(
                run,
                Kernel.Stepper.Observations.Read(Batch, lane, Batch[slots.Time, lane]),
                Batch.Read(0, run.System.Names.Count, lane)
            );
        }
        ensemble.End(
            lanes[lane]!.Orbit,
            lanes[lane]!.MetSingularity ? outcome with { MetSingularity = true } : outcome
        );
        Vacate(lane);
    }

    private void Vacate(int lane)
    {
        lanes[lane] = null;
        occupied--;
        Rest(lane);
    }

    private double EnergyError(int lane) =>
        Math.Max(lanes[lane]!.Leg.EnergyError, Batch[slots.MaxError, lane] / lanes[lane]!.Budget.Scale);

    private double Signed(double time) => (Math.Sign(run.Time) * time) + 0.0;
}
