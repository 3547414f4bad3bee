namespace Fnvi.Core.Events;

/// <summary>What comes of trying to hop over a singular point.</summary>
internal enum Passage
{
    /// <summary>There is none near, or the force there is too strong.</summary>
    Blocked,

    Harmless,

    /// <summary>The force is weak on both sides, and yet H differs.</summary>
    Jump,
}
