using LineController.Core.Model;

namespace LineController.Planning.Releases;

/// <summary>
/// The LP of a plant in which no lot queues or takes time to pass, and no machine ever stops. Only the stations' speed
/// limits it. The mean flows of any plan on the twin obey its rows, so no plan has a lower expected cost.
/// </summary>
internal sealed class CapacityBoundLp : ReleaseLp
{
    private CapacityBoundLp(ReleaseStudy study)
        : base(study)
    {
        foreach (var centre in study.Centres)
            AddSpeedLimits([.. centre.Operations.Select(weighted => weighted.Operation)]);
    }

    /// <summary>The bound. Null where a step's machines differ in yield, as the LP knows only their mean.</summary>
    public static double? LowestCost(ReleaseStudy study)
    {
        if (study.Layout.Operations.Any(operation => operation.Jobs.DistinctBy(job => job.Yield).Count() > 1))
            return null;
        using var lp = new CapacityBoundLp(study);
        return lp.Solve().Cost;
    }

    // A period also gets the lot that was begun before it, and by Lorden's inequality, up to 1 + cv² more by chance.
    private static double TimeGainedByChance(Job job)
    {
        var cycle = job.CycleTime;
        return 2 * cycle.Mean + cycle.Variance / cycle.Mean;
    }

    private void AddSpeedLimits(Operation[] operations)
    {
        var layout = Study.Layout;
        var jobs = operations.SelectMany(operation => operation.Jobs).ToList();
        var places = jobs.Select(job => job.Machine).Distinct().Sum(machine => layout.Machines[machine].Places);
        var timeGained = jobs.Max(TimeGainedByChance);
        for (var period = 0; period < Study.PeriodCount; period++)
        {
            var start = period * Study.PeriodLength;
            var workingTime = layout.Clock.WorkedBy(start + Study.PeriodLength) - layout.Clock.WorkedBy(start);
            var work = operations.Select(operation => Processed(operation, period, FastestCycle(operation)));
            AddAtMost(work, places * (workingTime + timeGained));
        }

        static double FastestCycle(Operation operation) => operation.Jobs.Min(job => job.CycleTime.Mean);
    }
}
