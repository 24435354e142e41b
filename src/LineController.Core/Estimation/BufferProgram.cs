namespace LineController.Core.Estimation;

/// <summary>
/// Equations 28 to 37 of Bai and Gershwin: the least buffer space with which no machine of a serial line is starved and
/// blocked for more time than it can spare. <see cref="BufferSearch"/> solves it.
/// </summary>
/// <remarks>
/// The fractions of time starved and blocked fix every hedging level and space, so they are the only unknowns. They are
/// kept in one vector, machine by machine. Each level and space then depends on three entries that lie side by side.
/// </remarks>
internal sealed class BufferProgram
{
    /// <summary>The price of a negative level or space, against 1 for a positive one.</summary>
    public const double NegativePenalty = 100;

    // The optimum is often a flat face. A slight price on squares picks the point that spreads the space most evenly.
    private const double Evenness = 1e-3;

    // No machine may stand for all of its time, as the formulas divide by the rest.
    private const double MaxSpareFraction = 0.999;

    // Anything below these is rounding: a fraction of time, and a number of parts.
    private const double LeastFraction = 1e-9;
    private const double LeastParts = 1e-4;

    private readonly Stage[] stages;

    // By machine: its up time between two stops, as felt by the machine after it and by the machine before it.
    private readonly double[] upTimeFeltDownstream;
    private readonly double[] upTimeFeltUpstream;

    public BufferProgram(Stage[] stages)
    {
        this.stages = stages;
        upTimeFeltDownstream = [.. UpTimes(stages)];
        upTimeFeltUpstream = [.. UpTimes(Enumerable.Reverse(stages)).Reverse()];
        LongestRepair = Math.Max(stages.Max(stage => stage.Mttr), 1e-9);
        SquarePrice = Evenness / LongestRepair;

        UpperBounds = new double[2 * MachineCount];
        Covers = new BufferCover[2 * (MachineCount - 1)];
        for (var machine = 0; machine < MachineCount - 1; machine++)
        {
            Covers[2 * machine] = HedgingLevelAfter(machine);
            Covers[2 * machine + 1] = HedgingSpaceAfter(machine);

            // A machine is starved only if one before it can fail, and blocked only if one after it can.
            if (upTimeFeltDownstream[machine] > 0)
                UpperBounds[StarvedIndex(machine + 1)] = SpareFraction(machine + 1);
            if (upTimeFeltUpstream[machine + 1] > 0)
                UpperBounds[BlockedIndex(machine)] = SpareFraction(machine);
        }
    }

    public int MachineCount => stages.Length;

    /// <summary>By unknown: its machine's spare fraction, or 0 where such stops cannot occur.</summary>
    public double[] UpperBounds { get; }

    /// <summary>The hedging level and then the hedging space of each buffer.</summary>
    public BufferCover[] Covers { get; }

    /// <summary>The scale of the covers' times.</summary>
    public double LongestRepair { get; }

    public double SquarePrice { get; }

    public static int BlockedIndex(int machine) => 2 * machine;

    public static int StarvedIndex(int machine) => 2 * machine + 1;

    /// <summary>The most that the machine's two fractions may add up to.</summary>
    public double SpareFraction(int machine)
    {
        var spare = Math.Min(1 - stages[machine].Load, MaxSpareFraction);
        return spare > LeastFraction ? spare : 0;
    }

    /// <summary>
    /// One buffer's part of the objective: its space, measured in time, with the prices of squares and negatives. The
    /// two machines' fractions may come from two points.
    /// </summary>
    public double CostOfBufferAfter(int machine, double[] ofMachine, double[] ofNext) =>
        CostOfCover(Covers[2 * machine].Time(ofMachine, ofNext))
        + CostOfCover(Covers[2 * machine + 1].Time(ofNext, ofMachine));

    /// <summary>What a solution means for each machine and the buffer after it.</summary>
    public StageEstimate[] EstimateStages(double[] fractions, double demand)
    {
        var rounded = Array.ConvertAll(fractions, fraction => fraction > LeastFraction ? fraction : 0);
        return [.. stages.Select((_, machine) => EstimateStage(machine, rounded, demand))];
    }

    /// <summary>
    /// A machine that never fails has no rhythm of its own, and with a failure rate of 0 the formulas would pile all of
    /// its starving into one endless stop. In truth it stops when the nearest unreliable machine does, so it takes that
    /// machine's period.
    /// </summary>
    private static IEnumerable<double> UpTimes(IEnumerable<Stage> stages)
    {
        var lastPeriod = 0.0;
        foreach (var stage in stages)
        {
            if (stage.NeverFails)
            {
                yield return lastPeriod;
            }
            else
            {
                lastPeriod = stage.Mttf + stage.Mttr;
                yield return stage.Mttf;
            }
        }
    }

    private BufferCover HedgingLevelAfter(int machine) =>
        new(
            stages[machine].Mttr,
            upTimeFeltDownstream[machine],
            PassedOn: StarvedIndex(machine),
            Suffered: StarvedIndex(machine + 1),
            Other: BlockedIndex(machine + 1)
        );

    private BufferCover HedgingSpaceAfter(int machine) =>
        new(
            stages[machine + 1].Mttr,
            upTimeFeltUpstream[machine + 1],
            PassedOn: BlockedIndex(machine + 1),
            Suffered: BlockedIndex(machine),
            Other: StarvedIndex(machine)
        );

    private double CostOfCover(double time) => time > 0 ? time + SquarePrice * time * time : -NegativePenalty * time;

    private StageEstimate EstimateStage(int machine, double[] fractions, double demand)
    {
        var starved = fractions[StarvedIndex(machine)];
        var blocked = fractions[BlockedIndex(machine)];
        var loss = SurplusLoss(machine, starved, blocked, demand);
        if (machine == MachineCount - 1)
            return new StageEstimate(starved, blocked, HedgingLevel: 0, BufferSize: 0, loss);

        var level = PartsFor(HedgingLevelAfter(machine), fractions, demand);
        var space = PartsFor(HedgingSpaceAfter(machine), fractions, demand);
        return new StageEstimate(starved, blocked, level, level + space, loss);
    }

    private static double PartsFor(BufferCover cover, double[] fractions, double demand)
    {
        var parts = demand * cover.Time(fractions);
        return parts > LeastParts ? parts : 0;
    }

    /// <summary>
    /// A stop of length T costs a triangle of surplus, d·T²/2 · U/(U − d), where d is the demand and U the machine's
    /// top rate. The machine has one stop of each kind in every period of failures: a repair, starving and blocking.
    /// </summary>
    private double SurplusLoss(int machine, double starved, double blocked, double demand)
    {
        var stage = stages[machine];
        var squares =
            SquarePerPeriod(stage.Mttr, stage.Mttf)
            + SquarePerPeriod(starved * upTimeFeltDownstream[machine], upTimeFeltDownstream[machine])
            + SquarePerPeriod(blocked * upTimeFeltUpstream[machine], upTimeFeltUpstream[machine]);

        var demandOverTopRate = stage.Load * stage.Availability;
        return squares == 0 ? 0 : demand / 2 / (1 - demandOverTopRate) * squares;

        double SquarePerPeriod(double stop, double upTime) => stop == 0 ? 0 : stop * stop / (upTime + stage.Mttr);
    }
}
