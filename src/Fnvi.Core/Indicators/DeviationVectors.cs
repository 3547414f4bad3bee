namespace Fnvi.Core.Indicators;

/// <summary>How the deviation vectors begin.</summary>
internal enum DeviationVectors
{
    /// <summary>Random and orthonormal, from the seed; the same for every cell.</summary>
    Random,

    /// <summary>
    /// The unit axes in the order x, px, y, py, …. Where x decouples, SALI then decays on regular orbits too.
    /// </summary>
    Axes,
}
