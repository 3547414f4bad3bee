using Fnvi.Core.Formulas;

namespace Fnvi.Core.Galaxies;

/// <summary>A part of a galaxy's potential, as a formula of any three arguments. Threads may share it.</summary>
internal delegate Expr Component(Algebra algebra, Expr[] position);
