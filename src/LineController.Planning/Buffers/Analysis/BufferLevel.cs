namespace LineController.Planning.Buffers.Analysis;

/// <summary>The rates of one machine in a two-machine chain.</summary>
/// <param name="Step">The rate at which it moves the buffer by one level, while it is up.</param>
internal readonly record struct MachineRates(double Step, double Failure, double Repair);

/// <summary>
/// One level of the buffer between two machines, which the chain has just reached by a step of one of them. That one is
/// called the mover. The buffer looks the same from both ends, so this serves for either direction.
/// </summary>
internal readonly struct BufferLevel
{
    // By phase of entry: the mean time spent at this level with the machines in each state.
    private readonly Pair withBothUp;
    private readonly Pair withOtherDown;
    private readonly Pair withMoverDown;
    private readonly Pair withBothDown;

    private readonly double moverStep;
    private readonly double otherStep;

    public BufferLevel(MachineRates mover, MachineRates other)
    {
        moverStep = mover.Step;
        otherStep = other.Step;

        // With one machine down, the chain ends up with both up or at another level. It may first see both down, and
        // then either one of them down.
        var bothDownEnds = mover.Repair + other.Repair;
        var otherDownEnds = mover.Step + other.Repair + mover.Failure;
        var moverDownEnds = other.Step + mover.Repair + other.Failure;
        var intoBothDown = new Pair(mover.Failure / otherDownEnds, other.Failure / moverDownEnds);
        var outOfBothDown = new Pair(mover.Repair / bothDownEnds, other.Repair / bothDownEnds);
        var loop = new Matrix2(intoBothDown.First * outOfBothDown, intoBothDown.Second * outOfBothDown);
        var leaving = new Pair(
            (mover.Step + other.Repair) / otherDownEnds,
            (other.Step + mover.Repair) / moverDownEnds
        );
        var visits = loop.ExpectedVisits(leaving);

        // By which machine is down at first: the time in each state until then.
        var otherDown = visits * new Pair(1 / otherDownEnds, 0);
        var moverDown = visits * new Pair(0, 1 / moverDownEnds);
        var stepsAway = mover.Step * otherDown + other.Step * moverDown;
        var recovers = other.Repair * otherDown + mover.Repair * moverDown;

        var failures = new Pair(other.Failure, mover.Failure);
        var timeWithBothUp = 1 / (mover.Step + other.Step + failures.Dot(stepsAway));
        withBothUp = timeWithBothUp * new Pair(1, recovers.First);
        withOtherDown = failures.Dot(otherDown) * withBothUp + new Pair(0, otherDown.First);
        withMoverDown = failures.Dot(moverDown) * withBothUp + new Pair(0, moverDown.First);
        withBothDown = 1 / bothDownEnds * (mover.Failure * withOtherDown + other.Failure * withMoverDown);
    }

    /// <summary>By phase of entry: the time here with both machines up.</summary>
    public Pair TimeWithBothUp => withBothUp;

    /// <summary>By phase of entry: the time here with the mover up and the other down.</summary>
    public Pair TimeWithOtherDown => withOtherDown;

    public Passage Passage =>
        new(
            Through: Exits(moverStep, withOtherDown),
            Back: Exits(otherStep, withMoverDown),
            Time: withBothUp + withOtherDown + withMoverDown + withBothDown
        );

    private Matrix2 Exits(double step, Pair timeWithOneDown) =>
        new(
            step * new Pair(withBothUp.First, timeWithOneDown.First),
            step * new Pair(withBothUp.Second, timeWithOneDown.Second)
        );
}
