using Google.OrTools.LinearSolver;
using LineController.Core.Model;

namespace LineController.Planning.Releases;

/// <summary>
/// The allocated clearing function model of Asmundsson and others. Each operation gets a share Z of its station, and on
/// each segment, output ≤ intercept · Z + slope · load.
/// </summary>
internal sealed class AllocatedClearingLp : ReleaseLp
{
    // By work centre and period: one for each of the centre's operations.
    private readonly StationShare[,][] shares;

    // An intercept below zero says that a station clears nothing until it holds some lots. That does no harm at the
    // loads that it was fitted to. In a quiet period, it would have the LP release lots only to keep the station
    // filled.
    private readonly double minIntercept;

    public AllocatedClearingLp(ReleaseStudy study, LoadBasedFunctions functions)
        : base(study)
    {
        minIntercept = study.HasQuietPeriod() ? 0 : double.NegativeInfinity;
        shares = new StationShare[study.Centres.Count, study.PeriodCount][];
        for (var centre = 0; centre < study.Centres.Count; centre++)
        {
            for (var period = 0; period < study.PeriodCount; period++)
                shares[centre, period] = AddShares(centre, period);
        }
        SetFunctions(functions);
    }

    /// <summary>Changes the coefficients in place, so that the next solve can start from the last basis.</summary>
    public void SetFunctions(LoadBasedFunctions functions)
    {
        foreach (var (index, centre) in Study.Centres.Index())
        {
            for (var period = 0; period < Study.PeriodCount; period++)
            {
                var segments = functions.SegmentsOf(centre, period);
                foreach (var share in shares[index, period])
                    SetSegmentRows(share, period, segments, centre.Capacity);
            }
        }
    }

    /// <summary>After a solve: what one lot more on this segment, for each of the centre's operations, saves.</summary>
    public double SegmentPrice(int centre, int period, int segment) =>
        -shares[centre, period].Sum(share => share.SegmentRows[segment].DualValue());

    private StationShare[] AddShares(int centreIndex, int period)
    {
        // Shares are counted in lots of capacity, and not from 0 to 1. That keeps all coefficients near 1.
        var centre = Study.Centres[centreIndex];
        var variables = Array.ConvertAll(centre.Operations, _ => AddVariable(cost: 0));
        var total = variables.Select(variable => new LpTerm(variable, 1));
        AddEqual([.. total, AddSlackVariable(1)], centre.Capacity);

        return [.. centre.Operations.Zip(variables, (weighted, lots) => AddShare(centreIndex, period, weighted, lots))];
    }

    /// <summary>Limits an operation's output to its share, and adds the rows of its segments, empty as yet.</summary>
    private StationShare AddShare(int centre, int period, WeightedOperation weighted, Variable lots)
    {
        var output = Processed(weighted.Operation, period, weighted.Weight);
        var withinShare = AddAtMost([output, new LpTerm(lots, -1)], 0);
        OutputLimits.Add(centre, period, withinShare, output);

        var segmentRows = new Constraint[LoadBasedFunctions.SegmentCount];
        for (var segment = 0; segment < segmentRows.Length; segment++)
        {
            segmentRows[segment] = Solver.MakeConstraint();
            OutputLimits.Add(centre, period, segmentRows[segment], output);
        }
        return new StationShare(weighted.Operation, weighted.Weight, lots, segmentRows);
    }

    // The load is written as the output plus the WIP that is left, which makes each row
    // (1 − slope) · output − slope · WIP left − intercept · Z ≤ 0.
    private void SetSegmentRows(StationShare share, int period, ClearingSegment[] segments, double capacity)
    {
        foreach (var (row, segment) in share.SegmentRows.Zip(segments))
        {
            // No station clears less for having more.
            var slope = Math.Max(segment.Slope, 0);
            LpTerm[] terms =
            [
                Processed(share.Operation, period, (1 - slope) * share.Weight),
                WipAtStart(share.Operation, period + 1, -slope * share.Weight),
                new LpTerm(share.Lots, -Math.Max(segment.Intercept, minIntercept) / capacity),
            ];
            LpTerm.SetRow(row, double.NegativeInfinity, 0, terms);
        }
    }

    /// <summary>One operation's share of its station in one period, and the rows that bound its output.</summary>
    private sealed record StationShare(Operation Operation, double Weight, Variable Lots, Constraint[] SegmentRows);
}
