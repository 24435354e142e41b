using LineController.Core.Model;

namespace LineController.Core.Policies.Refinements;

/// <summary>Releases that go by the parts on their way to the bottleneck. Its one number is their weight.</summary>
internal sealed class WatchingBottleneck(Layout layout, string bottleneck) : Refinement
{
    private const double SoundExtraWeight = 0.5;

    // With loads closer together than this, no machine is the bottleneck for long.
    private const double LeastUnevenness = 1.02;

    public override RefinementKind Kind => RefinementKind.Bottleneck;

    public override int Count => 1;

    /// <summary>Null for an even line, and for one whose bottleneck comes first.</summary>
    public static WatchingBottleneck? For(Layout layout)
    {
        var loads = new CapacityAnalysis(layout).Loads;
        var bottleneck = Bottlenecks.Find(layout);
        var watchers = layout.Operations.Where(step => Bottlenecks.WatchedBy(step, bottleneck, layout) is not null);
        var isUneven = loads.Max() > LeastUnevenness * loads.Min();
        return isUneven && watchers.Any() ? new WatchingBottleneck(layout, bottleneck) : null;
    }

    public override ControlSettings ApplyTo(ControlSettings settings, IReadOnlyList<double> logFactors)
    {
        var extraWeight = Math.Round(SoundExtraWeight * Math.Exp(2 * logFactors[0]), 2);

        // A first operation's point rises by the weight of its usual parts, so that it releases as many as before.
        var points = new Dictionary<string, double>(settings.HedgingPoint);
        foreach (var first in layout.Operations)
        {
            if (Bottlenecks.WatchedBy(first, bottleneck, layout) is not { } drum)
                continue;
            var usualParts = points[first.Name] - points[drum.Name];
            points[first.Name] = Math.Round(points[first.Name] + extraWeight * usualParts, 2);
        }
        return settings with
        {
            HedgingPoint = points,
            Bottleneck = bottleneck,
            BottleneckWeight = Math.Round(1 + extraWeight, 2),
        };
    }
}
