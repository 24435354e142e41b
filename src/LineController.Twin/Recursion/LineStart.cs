namespace LineController.Twin.Recursion;

/// <summary>Where a serial line stands at time zero.</summary>
/// <param name="Surplus">Delivered less demanded.</param>
internal sealed record LineStart(double Surplus, IReadOnlyList<StageStart> Stages)
{
    /// <summary>The initial WIP if there is any, no stock or backlog, and every machine up.</summary>
    public static LineStart Initial(SerialLine line)
    {
        var waiting = line.Stages.Select(stage => line.Layout.InitialWipAfter(stage.Operation));
        return new LineStart(Surplus: 0, [.. waiting.Select(parts => new StageStart { WaitingAfter = parts })]);
    }

    /// <summary>The parts that a stage has finished: all that are in the line beyond it.</summary>
    public long PartsBeyond(int stage)
    {
        var parts = Stages[stage].WaitingAfter;
        for (var later = stage + 1; later < Stages.Count; later++)
            parts += Stages[later].WaitingAfter + (Stages[later].HoldsPart ? 1 : 0);
        return parts;
    }
}

/// <summary>Where one machine stands at time zero.</summary>
internal sealed record StageStart
{
    /// <summary>The parts in the buffer after it.</summary>
    public long WaitingAfter { get; init; }

    public bool HoldsPart { get; init; }

    /// <summary>Whether the part that it holds is finished.</summary>
    public bool IsBlocked { get; init; }

    public bool IsDown { get; init; }

    /// <summary>Whether it waits for a person, and so stays down for the whole run.</summary>
    public bool IsStalled { get; init; }
}
