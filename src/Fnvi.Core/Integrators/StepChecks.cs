using Fnvi.Core.Dynamics;
using Fnvi.Core.Formulas;

namespace Fnvi.Core.Integrators;

/// <summary>
/// Writes the code that checks a fixed step of a flow. The energy shows what the step has felt. The features show what
/// it may have leapt over: at one end or the other of such a step, a feature's argument is within a step of its zero.
/// </summary>
/// <param name="system">The system.</param>
/// <param name="derivatives">Its own, or those that stand for them in the step.</param>
/// <param name="slots">Where the findings go.</param>
/// <param name="feelsPoles">Whether the method feels a pole from afar, and shortens its own steps there.</param>
/// <param name="resolvesVectors">Whether the step must suit deviation vectors too.</param>
internal sealed class StepChecks(
    Hamiltonian system,
    Derivatives derivatives,
    CommonSlots slots,
    bool feelsPoles,
    bool resolvesVectors
)
{
    // Radians, or e-folds, of a deviation vector in a step. Beyond that the sixth-order scheme no longer follows a
    // harmonic oscillation to a part in 10⁶.
    private const double MostRadians = 1.2;

    /// <summary>The arguments of the poles that the method's drifts follow exactly.</summary>
    public Expr[] Exact { get; init; } = [];

    public void Write(Block block)
    {
        Value step = block.Make(Op.Argument, StepArguments.Step);
        EnergyBudget.Note(system, slots, system.Energy(block, block[slots.MinusEnergy], derivatives));
        Lowering at = system.At(block);
        foreach (var (feature, rate) in system.Features.Zip(system.FeatureRates))
        {
            if (
                !feature.IsFaint
                && !(feelsPoles && feature.Kind == FeatureKind.Singular)
                && !Exact.Contains(feature.Argument)
            )
            {
                Flag(feature.IsWithin(at, rate, step));
            }

            // Within a kink, the Hessian is that of neither side.
            if (resolvesVectors && feature is { Kind: FeatureKind.Kink, IsFaint: false })
            {
                Flag(at.Lower(feature.Argument).Is(0));
            }
        }

        if (resolvesVectors)
        {
            Flag((MostRadians * MostRadians / (step * step)).Below(system.Local.Stiffness(block, derivatives.Hessian)));
        }

        void Flag(Value tooLong) => block[slots.Unresolved] = tooLong.Then(1, block[slots.Unresolved]);
    }
}
