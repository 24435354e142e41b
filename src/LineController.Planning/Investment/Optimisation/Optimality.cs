namespace LineController.Planning.Investment.Optimisation;

/// <summary>
/// How an answer was found, and what is proved of it. A proof holds for the search's own simulations.
/// </summary>
/// <param name="IsExact">Whether no better answer exists.</param>
/// <param name="Bound">No plan that keeps the limits costs less per period. It is null if none is known.</param>
/// <param name="Gap">The share of the cheapest plan's cost that lies above the bound.</param>
internal sealed record Optimality(SearchKind Search, bool IsExact, double? Bound, double? Gap);
