using LineController.Twin.Statistics;

namespace LineController.Planning.Investment.Optimisation;

/// <summary>A plan whose later decisions depend on the demand seen so far.</summary>
/// <param name="Saving">How much less it costs than the best fixed plan that was found, at no worse quality.</param>
internal sealed record AdaptivePlan(
    Estimate Cost,
    IReadOnlyList<AdaptiveDecision> Decisions,
    Estimate Saving,
    Optimality Optimality
);

/// <summary>The machines to have next, once a node's demand has been seen.</summary>
/// <param name="NodeBefore">The index of that node, or <see cref="DemandTree.Start"/>.</param>
internal sealed record AdaptiveDecision(int NodeBefore, int[] Counts);
