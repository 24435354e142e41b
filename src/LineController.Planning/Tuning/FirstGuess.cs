using LineController.Core.Estimation;
using LineController.Core.Model;

namespace LineController.Planning.Tuning;

/// <summary>
/// Numbers for a policy from the formulas alone. Tuning starts from them, and a line runs on them until it is tuned.
/// </summary>
internal static class FirstGuess
{
    // The formulas have no answer at or past full load, so they are asked about this much.
    private const double HighestLoad = 0.98;

    /// <summary>The plant's own settings if they are complete, or else its policy with estimated numbers.</summary>
    public static ControlSettings For(Plant plant)
    {
        if (plant.Control.IsComplete)
            return plant.Control;

        var layout = new Layout(plant);
        return plant.Control.Policy.Rule().FirstGuess(layout, EstimateHedgingPoint(layout));
    }

    private static Dictionary<string, double> EstimateHedgingPoint(Layout layout)
    {
        var shareOfDemand = Math.Min(1, HighestLoad / new CapacityAnalysis(layout).HighestLoad);
        var steady = new Layout(layout.Steady(shareOfDemand));
        var fluidPoint = steady.HasDemandRate ? Estimator.Estimate(steady).HedgingPoint : null;

        // The estimator's parts flow like water, and take no time on a machine. Real ones must start earlier.
        var underWay = PartsUnderWay(steady);
        return layout.Operations.ToDictionary(
            operation => operation.Name,
            operation => Math.Round((fluidPoint?[operation.Name] ?? 0) + underWay[operation.Index], 2)
        );
    }

    // By operation: the parts on machines and conveyors, or waiting for a batch to fill, from there to the route's end.
    private static double[] PartsUnderWay(Layout layout)
    {
        var underWay = new double[layout.Operations.Count];
        foreach (var operation in layout.Operations.Reverse())
        {
            var downstream = 0.0;
            var transportTime = 0.0;
            if (operation.Next is { } next)
            {
                downstream = underWay[next.Index];
                transportTime = layout.Plant.Stations[next.Station].Transport?.Mean ?? 0;
            }

            var cycleTime = operation.LoadsPerPart * operation.Jobs.Average(job => job.CycleTime.Mean);
            var moving = layout.DesignDemand(operation.Product) * (cycleTime + transportTime);
            var waitingForBatch = operation.Jobs.Max(job => layout.Machines[job.Machine].Batch.Min - 1);
            underWay[operation.Index] = downstream + moving + waitingForBatch;
        }
        return underWay;
    }
}
