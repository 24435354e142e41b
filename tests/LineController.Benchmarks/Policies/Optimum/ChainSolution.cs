namespace LineController.Benchmarks.Policies.Optimum;

/// <summary>The long-run cost per unit of time of a policy in a <see cref="LineChain"/>.</summary>
/// <param name="Tolerance">The chain's exact cost is no further away than this.</param>
/// <param name="EdgeMass">The share of time at the edge of the <see cref="Truncation"/>.</param>
internal sealed record ChainSolution(double Cost, double Tolerance, double EdgeMass);
