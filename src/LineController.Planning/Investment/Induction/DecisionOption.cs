using System.Numerics;

namespace LineController.Planning.Investment.Induction;

/// <summary>
/// A configuration that one decision may choose. Its costs are that decision's part of a plan's expected cost per
/// period, so the parts of all decisions add up to the plan's cost.
/// </summary>
/// <param name="CapitalWeight">What turns a payment at the period's start into such a part.</param>
/// <param name="RunningCosts">By type, if all its machines were new.</param>
/// <param name="OtherCost">All that does not depend on the machines' ages.</param>
/// <param name="ShortNodes">
/// A bit for each node at which it may fall short of the demand. None is set if the study does not limit that risk.
/// </param>
internal sealed record DecisionOption(
    int[] Counts,
    double CapitalWeight,
    double[] RunningCosts,
    double OtherCost,
    BigInteger ShortNodes
)
{
    /// <summary>No earlier decisions can make it cost less than this.</summary>
    public double LeastCost { get; init; }

    /// <summary>What it costs after earlier decisions have left these machines.</summary>
    public double CostAfter(AgeProfile[] profiles)
    {
        var cost = OtherCost;
        for (var type = 0; type < Counts.Length; type++)
        {
            var change = profiles[type].ChangeTo(Counts[type]);
            cost += CapitalWeight * change.CapitalCost + change.AgeingFactor * RunningCosts[type];
        }
        return cost;
    }
}
