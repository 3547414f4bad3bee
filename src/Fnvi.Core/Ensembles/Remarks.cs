namespace Fnvi.Core.Ensembles;

/// <summary>What an orbit met on its way that its values may be the worse for.</summary>
[Flags]
internal enum Remarks
{
    None = 0,

    /// <summary>A step that the request fixed was too long for a feature of the potential.</summary>
    Unresolved = 1,

    /// <summary>It hopped over a singular point of the formula, such as a cusp.</summary>
    MetCusp = 2,

    /// <summary>It lies within a kink at which the force jumps, as along a ridge.</summary>
    WithinKink = 4,

    /// <summary>Its observed formulas were only sampled.</summary>
    Sampled = 8,

    /// <summary>Its run the other way in time failed, and left it half a descriptor.</summary>
    HalfLost = 16,

    /// <summary>An escape, or an event the other way in time, cut a half of its descriptor short.</summary>
    HalfCut = 32,
}
