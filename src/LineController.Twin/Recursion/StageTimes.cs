namespace LineController.Twin.Recursion;

/// <summary>The vectors of one stage: what its last part left behind, and its totals so far.</summary>
internal struct StageTimes<TLanes>
    where TLanes : struct, ILanes<TLanes>
{
    /// <summary>When it finished its last part. Before its first, when it is up.</summary>
    internal TLanes FinishedAt;

    /// <summary>On the calendar clock, when it next fails. On the operating clock, after how much more work.</summary>
    internal TLanes NextFailure;

    // The time that it has waited for each reason, whether it was up or down.
    internal TLanes Starved;
    internal TLanes Blocked;
    internal TLanes Held;

    /// <summary>The level of the buffer in front of it, integrated over time.</summary>
    internal TLanes BufferArea;

    /// <summary>When the last part reached it, where there is a transport.</summary>
    internal TLanes ArrivedAt;
}
