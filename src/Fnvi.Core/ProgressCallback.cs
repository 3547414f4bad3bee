namespace Fnvi.Core;

/// <summary>
/// Called often during any long computation, with the share that is done, or 0 where that is not known. It may block.
/// It is also the one way to cancel, which it does by throwing.
/// </summary>
internal delegate void ProgressCallback(double share);
