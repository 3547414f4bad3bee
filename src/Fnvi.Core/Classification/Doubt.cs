namespace Fnvi.Core.Classification;

/// <summary>Why a run does not show that its orbit is regular. The numbers are stored.</summary>
internal enum Doubt : byte
{
    None = 0,

    /// <summary>It covered too few of the orbit's own periods.</summary>
    FewPeriods = 1,

    /// <summary>Its deviation vector outgrew t, and so is on its way to the threshold.</summary>
    Rising = 2,

    /// <summary>The orbit was on its way out.</summary>
    Leaving = 3,
}
