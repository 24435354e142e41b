namespace LineController.Planning.Investment.Induction;

/// <summary>What a backward induction has found among the options that it was given.</summary>
/// <param name="Plan">The cheapest plan. It is null if none keeps the limits, or if the induction gave up.</param>
/// <param name="IsExact">Whether it finished, with the machines' ages in its states.</param>
/// <param name="Bound">
/// No plan of these options that keeps the limits costs less. It is infinite if there is none.
/// </param>
internal sealed record InductionResult(int[]? Plan, bool IsExact, double Bound);
