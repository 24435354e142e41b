using LineController.Core.Model;
using LineController.Twin.Simulation;

namespace LineController.Planning.Tuning;

/// <summary>
/// What settings are judged on: the plant in its long run, or where things are known to change, the whole of its
/// schedule from an empty line on.
/// </summary>
internal sealed class TuningScope
{
    // A rate that holds for ever is judged on at least this many parts, however soon the schedule comes to it.
    private const double FewestPartsOfLastRate = 1_000;

    public TuningScope(Plant plant)
    {
        var layout = new Layout(plant);
        var lastOneOff = EndOfLastSingleStop(layout);
        var hasSchedule = layout.DemandByRate.Any(curve => curve.Pieces.Length > 1) || lastOneOff > 0;
        var isAllByRate = layout.Sources.All(source => source == WorkSource.Demand);
        if (!hasSchedule || !isAllByRate || !layout.HasDemandRate)
            return;

        var endOfSchedule = layout.Demand.Max(DefaultHorizon.EndOfSchedule);
        var lastRate = layout.DemandByRate.Sum(curve => curve.Pieces[^1].Rate);
        var leastTime = lastRate > 0 ? FewestPartsOfLastRate / lastRate : 0;

        // The line needs time to recover from a stop, and that counts too.
        Horizon = Math.Max(Math.Max(endOfSchedule, 2 * lastOneOff), leastTime);
    }

    /// <summary>The working time that the schedule is judged over. Null in the long run.</summary>
    public double? Horizon { get; }

    /// <summary>A plant of the same demand and maintenance, as it is to be run.</summary>
    public Plant ToJudge(Plant plant) => Horizon is null ? new Layout(plant).Steady() : plant;

    private static double EndOfLastSingleStop(Layout layout)
    {
        var singleStops = layout.Machines.SelectMany(machine => machine.Maintenance).Where(stop => stop.Every is null);
        var windows = singleStops.Select(stop => stop.Window(0, layout.Clock)).Where(window => window.Length > 0);
        return windows.Select(window => window.To).DefaultIfEmpty().Max();
    }
}
