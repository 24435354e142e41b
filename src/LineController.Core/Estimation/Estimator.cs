using LineController.Core.Model;

namespace LineController.Core.Estimation;

/// <summary>
/// The top level of control, which works out hedging points and buffer sizes by formula. It takes every repair to last
/// exactly its mean, so its buffers are too small for real repairs. They are a first guess, for the twin to improve on.
/// </summary>
internal static class Estimator
{
    /// <exception cref="ArgumentException">The plant has no demand rate, or too little capacity for it.</exception>
    public static LineEstimate Estimate(Layout layout)
    {
        var capacity = new CapacityAnalysis(layout);
        if (!layout.HasDemandRate || !capacity.CoversDemand)
            throw new ArgumentException("The estimator needs a demand that the machines can meet.", nameof(layout));

        var stages = EstimateStages(layout, capacity);
        var hedgingPoints = HedgingPoints(layout, stages);
        var meanLevels = MeanBufferLevels(layout, stages);
        var wip = meanLevels.Sum() + layout.Jobs.Sum(job => PartsInProcess(job, layout, capacity));

        return new LineEstimate(
            HedgingPoint: ByOperation(layout, i => hedgingPoints[i]),
            BufferSize: InFrontOfEachOperation(layout, i => stages[i].BufferSize),
            HedgingLevel: InFrontOfEachOperation(layout, i => stages[i].HedgingLevel),
            BufferLevel: InFrontOfEachOperation(layout, i => meanLevels[i]),
            StarvedFraction: ByOperation(layout, i => stages[i].StarvedFraction),
            BlockedFraction: ByOperation(layout, i => stages[i].BlockedFraction),
            SurplusLoss: ByOperation(layout, i => stages[i].SurplusLoss),
            FlowTime: wip / capacity.Demand.Sum(),
            Wip: wip
        );
    }

    /// <summary>
    /// Solves each path from a raw part to a finished one as a serial line. Where two paths meet, the larger figures
    /// count. The result is by operation.
    /// </summary>
    private static StageEstimate[] EstimateStages(Layout layout, CapacityAnalysis capacity)
    {
        var estimates = new StageEstimate[layout.Operations.Count];
        var paths = layout.Operations.Where(operation => operation.Inputs.Count == 0).Select(PathFrom).ToList();
        var starts = BufferSearch.StartsFor(paths.Sum(path => path.Count));
        foreach (var path in paths)
        {
            var demand = capacity.Demand[path[0].Product];
            if (demand <= 0)
                continue;

            Stage[] stages = [.. path.Select(operation => ToStage(operation, layout, capacity))];
            foreach (var (operation, estimate) in path.Zip(BufferSearch.Solve(stages, demand, starts)))
                estimates[operation.Index] = StageEstimate.Max(estimates[operation.Index], estimate);
        }
        return estimates;
    }

    private static List<Operation> PathFrom(Operation source)
    {
        var path = new List<Operation>();
        for (var operation = source; operation is not null; operation = operation.Next)
            path.Add(operation);

        return path;
    }

    private static Stage ToStage(Operation operation, Layout layout, CapacityAnalysis capacity)
    {
        // An operation that shares a machine is as hard pressed as that machine is.
        var busiest = operation.Jobs.MaxBy(job => capacity.Loads[job.Machine])!.Machine;
        var load = capacity.Loads[busiest];
        var failures = layout.Machines[busiest].Failures;
        if (failures is null)
            return new Stage(load, Mttf: double.PositiveInfinity, Mttr: 0);

        // A failure stops one of k servers, which costs as many parts as stopping all of them for a k-th of the time.
        var servers = operation.Jobs.Sum(job => layout.Machines[job.Machine].Servers);
        return new Stage(load, failures.TimeToFail.Mean / servers, failures.TimeToRepair.Mean / servers);
    }

    /// <summary>
    /// The last operation hedges by its mean loss. Each earlier one is ahead of the next by the level between them.
    /// </summary>
    private static double[] HedgingPoints(Layout layout, StageEstimate[] stages)
    {
        var points = new double[stages.Length];
        foreach (var operation in layout.Operations.Reverse())
        {
            var stage = stages[operation.Index];
            points[operation.Index] = operation.Next is null
                ? stage.SurplusLoss
                : points[operation.Next.Index] + stage.HedgingLevel;
        }
        return points;
    }

    /// <summary>
    /// The mean level of the buffer after each operation: its hedging level, moved by both sides' losses.
    /// </summary>
    private static double[] MeanBufferLevels(Layout layout, StageEstimate[] stages)
    {
        var levels = new double[stages.Length];
        foreach (var operation in layout.Operations)
        {
            if (operation.Next is null)
                continue;

            var stage = stages[operation.Index];
            var level = stage.HedgingLevel + stages[operation.Next.Index].SurplusLoss - stage.SurplusLoss;
            levels[operation.Index] = Math.Clamp(level, 0, stage.BufferSize);
        }
        return levels;
    }

    /// <summary>The parts that a job has in work or on their way to it, by Little's law.</summary>
    private static double PartsInProcess(Job job, Layout layout, CapacityAnalysis capacity)
    {
        var transportTime = layout.Plant.Stations[job.Operation.Station].Transport?.Mean ?? 0;
        return capacity.StartsOf(job) * (job.CycleTime.Mean + job.Operation.Inputs.Count * transportTime);
    }

    private static Dictionary<string, double> ByOperation(Layout layout, Func<int, double> figure) =>
        layout.Operations.ToDictionary(operation => operation.Name, operation => figure(operation.Index));

    /// <summary>
    /// Turns a figure of the buffer after each operation into one of the buffer in front. An operation with several
    /// inputs gets the largest.
    /// </summary>
    private static Dictionary<string, double> InFrontOfEachOperation(Layout layout, Func<int, double> figureAfter)
    {
        var figures = new Dictionary<string, double>();
        foreach (var operation in layout.Operations.Where(operation => operation.Inputs.Count > 0))
            figures.Add(operation.Name, operation.Inputs.Max(input => figureAfter(input.Index)));

        return figures;
    }
}
