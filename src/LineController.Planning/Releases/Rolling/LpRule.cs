namespace LineController.Planning.Releases.Rolling;

/// <summary>Solves the LP with fixed lead times again each period, for the next few periods.</summary>
internal sealed class LpRule(ReleaseStudy study, FixedLeadTimes leadTimes) : IRollingRule
{
    // The LP covers this many periods more than the longest lead time. All the periods would take far longer.
    private const int PeriodsBeyondLeadTime = 5;

    private readonly int lookAhead = PeriodsBeyondLeadTime + (int)Math.Ceiling(leadTimes.LongestRoute(study));

    public string Description => $"the LP with fixed lead times is solved again for the next {lookAhead} periods";

    public double[] Releases(int period, PlantPosition position)
    {
        var rest = position.RestOf(study, period);
        var window = rest with { Demand = [.. rest.Demand.Select(byPeriod => byPeriod.Take(lookAhead).ToArray())] };
        return Array.ConvertAll(leadTimes.Solve(window).Releases, byPeriod => byPeriod[0]);
    }
}
