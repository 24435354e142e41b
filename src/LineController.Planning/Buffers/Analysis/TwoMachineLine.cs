namespace LineController.Planning.Buffers.Analysis;

/// <summary>The shares of time for which a machine is up, and waits for the other.</summary>
/// <param name="ForPace">While the other is up, and only slower or unlucky.</param>
/// <param name="ForRepair">While the other is down.</param>
internal readonly record struct Waiting(double ForPace, double ForRepair)
{
    public double Total => ForPace + ForRepair;
}

/// <summary>The steady state of two machines and the buffer between them.</summary>
/// <param name="Starved">That of the downstream machine.</param>
/// <param name="Blocked">That of the upstream machine.</param>
internal readonly record struct TwoMachineResult(double Throughput, Waiting Starved, Waiting Blocked);

/// <summary>
/// Solves the Markov chain of two machines with exponential steps, failures and repairs. With a step for each part it
/// is exact for exponential cycle times. With many small steps it is the fluid model of constant ones.
/// </summary>
internal static class TwoMachineLine
{
    // More levels than this are made into this many larger ones. It costs a line no more than 1 part in that number.
    private const int MostInnerLevels = 1 << 14;

    // Keeps both ends of the buffer within reach of each other, where the true chance is too small for a double.
    private const double LeastChance = 1e-100;

    public static TwoMachineResult Solve(
        StationTimes upstream,
        StationTimes downstream,
        BufferLevels levels,
        bool failsWhileIdle
    )
    {
        const int MostLevels = MostInnerLevels + 1;
        if (levels.Count > MostLevels)
            levels = new BufferLevels(MostLevels, levels.PartsPerLevel * levels.Count / MostLevels);

        var filler = RatesOf(upstream, levels);
        var drainer = RatesOf(downstream, levels);
        var inner = new LevelBand(new BufferLevel(filler, drainer).Passage, new BufferLevel(drainer, filler).Passage);
        var empty = new BufferLevel(Idle(drainer, failsWhileIdle), filler);
        var full = new BufferLevel(Idle(filler, failsWhileIdle), drainer);

        var wholeLevels = (int)levels.Count;
        var band = inner.Repeated(wholeLevels - 1);
        var (starved, blocked) = SharesAtEnds(empty, band, full);

        var fraction = levels.Count - wholeLevels;
        if (fraction > 0)
        {
            var (starvedIfLarger, blockedIfLarger) = SharesAtEnds(empty, band.Under(inner), full);
            starved = Between(starved, starvedIfLarger, fraction);
            blocked = Between(blocked, blockedIfLarger, fraction);
        }

        // A machine that wears only while it works has fewer stops for having waited.
        var throughput = failsWhileIdle
            ? 1 / downstream.Total - starved.Total / downstream.Working
            : (1 - starved.Total) / downstream.Total;
        return new TwoMachineResult(throughput, starved, blocked);
    }

    private static MachineRates RatesOf(StationTimes times, BufferLevels levels) =>
        new(Step: 1 / (times.Working * levels.PartsPerLevel), times.FailureRate, times.RepairRate);

    private static MachineRates Idle(MachineRates rates, bool failsWhileIdle) =>
        rates with
        {
            Step = 0,
            Failure = failsWhileIdle ? rates.Failure : 0,
        };

    private static Waiting Between(Waiting from, Waiting to, double fraction) =>
        new(double.Lerp(from.ForPace, to.ForPace, fraction), double.Lerp(from.ForRepair, to.ForRepair, fraction));

    // Watches the chain only as it arrives at an end of the buffer. That is a chain of four states: two ends, and two
    // phases. Each arrival is then weighed by the time until the next.
    private static (Waiting Starved, Waiting Blocked) SharesAtEnds(
        in BufferLevel empty,
        in LevelBand band,
        in BufferLevel full
    )
    {
        var fromEmpty = Continue(empty.Passage, band.FromBelow);
        var fromFull = Continue(full.Passage, band.FromAbove);
        var visitsToEmpty = fromEmpty.Back.ExpectedVisits(fromEmpty.Through.RowSums);
        var visitsToFull = fromFull.Back.ExpectedVisits(fromFull.Through.RowSums);

        // From the first arrival at the empty end, to the full end, and back to the next such arrival.
        var toFull = visitsToEmpty * fromEmpty.Through;
        var roundTrip = toFull * (visitsToFull * fromFull.Through);
        var firstArrivals = new Pair(roundTrip.Bottom.First, roundTrip.Top.Second);

        var atEmpty = firstArrivals * visitsToEmpty;
        var atFull = firstArrivals * toFull * visitsToFull;
        var time = atEmpty.Dot(fromEmpty.Time) + atFull.Dot(fromFull.Time);
        return (WaitingAt(empty, 1 / time * atEmpty), WaitingAt(full, 1 / time * atFull));
    }

    // From an arrival at one end, through the band, to the next arrival at either end.
    private static Passage Continue(in Passage atEnd, in Passage inBand)
    {
        var reachesFarEnd = new Matrix2(new Pair(LeastChance, 0), new Pair(LeastChance, 0));
        return new Passage(
            Through: atEnd.Back * inBand.Through + reachesFarEnd,
            Back: atEnd.Back * inBand.Back,
            Time: atEnd.Time + atEnd.Back * inBand.Time
        );
    }

    private static Waiting WaitingAt(in BufferLevel end, Pair arrivalsPerTime) =>
        new(arrivalsPerTime.Dot(end.TimeWithBothUp), arrivalsPerTime.Dot(end.TimeWithOtherDown));
}
