using System.Runtime.CompilerServices;
using LineController.Core.Model;
using LineController.Twin.Sampling;

namespace LineController.Twin.Simulation;

/// <summary>One physical machine in the twin. A machine of the line file is one of these, or a bank of them.</summary>
internal sealed class Server
{
    private const int NoProduct = -1;

    // Streams are mutable structs, so they have to be fields.
    internal RandomStream CycleStream;
    internal RandomStream FailureStream;
    internal RandomStream RepairStream;
    internal RandomStream YieldStream;
    internal RandomStream SetupStream;
    internal RandomStream RoutingStream;

    private TimeByActivity timeByActivity;
    private double activitySince;

    /// <summary>Its index among all servers, which is the number of its timer too.</summary>
    public required int Slot { get; init; }

    public required int MachineIndex { get; init; }

    public required Machine Machine { get; init; }

    /// <summary>The jobs that it can do.</summary>
    public required SimulatedJob[] Jobs { get; init; }

    /// <summary>The first input of each of the <see cref="Jobs"/>, kept side by side for a quick choice.</summary>
    public required PartQueue[] InputQueues { get; init; }

    /// <summary>The job that it loads directly, one part at a time. Null where it takes the general path.</summary>
    public required SimulatedJob? OnlyJob { get; init; }

    /// <summary>Whether it may load the part whose turn it is without looking at its other jobs.</summary>
    public required bool TriesFirstTurnFirst { get; init; }

    /// <summary>The job of each part in the batch. Null for a machine that takes one part at a time.</summary>
    public required SimulatedJob[]? Batch { get; init; }

    /// <summary>By product before and product after. Null where there are no setups.</summary>
    public required Sampler?[,]? SetupTimes { get; init; }

    /// <summary>Null for a machine that never fails, as is <see cref="TimeToRepair"/>.</summary>
    public required Sampler? TimeToFail { get; init; }

    public required Sampler? TimeToRepair { get; init; }

    /// <summary>Null unless its failures are told apart. They are then drawn here.</summary>
    public required FailureModeClocks? FailureModes { get; init; }

    /// <summary>Null for a machine with no maintenance and no crew.</summary>
    public required ServerUpkeep? Upkeep { get; init; }

    /// <summary>
    /// For each part on it: when that entered the plant. They are kept only while parts are followed.
    /// </summary>
    public required double[] EntryTimes { get; init; }

    /// <summary>The index of the job in hand. In a batch, it is the one that takes longest.</summary>
    public int Job { get; set; }

    /// <summary>How many parts are on it.</summary>
    public int Holding { get; set; }

    /// <summary>The product that it is set up for. Its first part needs no setup.</summary>
    public int Product { get; set; } = NoProduct;

    public Phase Phase { get; set; }

    public MachineActivity Activity { get; private set; } = MachineActivity.Starved;

    /// <summary>Whether it has stopped for a repair or for maintenance.</summary>
    public bool IsDown => Activity is MachineActivity.Down or MachineActivity.Planned;

    /// <summary>Why it is down, as its PLC might say. Null if it is up, or has only one way to fail.</summary>
    public string? StopReason =>
        Activity switch
        {
            MachineActivity.Planned => Maintenance.Reason,
            MachineActivity.Down => FailureModes?.NextId,
            _ => null,
        };

    /// <summary>Whether its next event is the end of its cycle.</summary>
    public bool IsFinishing => Activity == MachineActivity.Working && DoneAt <= FailsAt;

    public bool CanLoad => Phase == Phase.Loading && !IsDown;

    /// <summary>Whether it has begun a setup or a cycle, even one that a failure has paused.</summary>
    public bool HasWorkUnderWay => Phase is Phase.Processing or Phase.Setup;

    /// <summary>Whether it holds part of a batch that has not started.</summary>
    public bool IsFillingBatch => Phase == Phase.Loading && Holding > 0;

    /// <summary>Whether the controller has been told that this server is blocked.</summary>
    public bool IsReportedBlocked { get; set; }

    /// <summary>When it last finished a part that could not leave.</summary>
    public double BlockedAt { get; set; }

    /// <summary>When the phase ends. It is infinite while that depends on others.</summary>
    public double DoneAt { get; set; } = double.PositiveInfinity;

    /// <summary>When it next fails. It is infinite while a machine that wears only at work stands idle.</summary>
    public double FailsAt { get; set; } = double.PositiveInfinity;

    /// <summary>The time that remained of the phase when the server stopped, or began to wait for a person.</summary>
    public double WorkLeft { get; set; }

    /// <summary>On the operating clock: the work until the next failure, as of the start of the cycle.</summary>
    public double WearLeft { get; set; } = double.PositiveInfinity;

    /// <summary>Books the time since the last change to the old activity, and begins the new one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public void Enter(MachineActivity activity, double now)
    {
        timeByActivity[(int)Activity] += now - activitySince;
        Activity = activity;
        activitySince = now;
    }

    /// <summary>The time that it has spent on an activity so far.</summary>
    public double TimeIn(MachineActivity activity, double now)
    {
        var unbooked = activity == Activity ? now - activitySince : 0;
        return timeByActivity[(int)activity] + unbooked;
    }

    /// <summary>The time to change over to this product, or null if there is no setup to make.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Sampler? SetupTimeFor(int product) =>
        SetupTimes is null || Product == NoProduct ? null : SetupTimes[Product, product];

    /// <summary>Draws the length of the repair of the failure that is due.</summary>
    public double DrawRepairTime() => FailureModes?.DrawRepairTime() ?? TimeToRepair!.Value.Draw(ref RepairStream);

    /// <summary>Whether the next part is scrap: as recorded if there is a record, and otherwise by chance.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public bool DrawIsScrap(double yield) =>
        Machine.TapedScrap is { } isRecordedAsScrap ? isRecordedAsScrap() : YieldStream.Uniform() > yield;

    /// <summary>An array that lies within the server, which saves following a reference at each event.</summary>
    [InlineArray((int)MachineActivity.Planned + 1)]
    private struct TimeByActivity
    {
        private double first;
    }
}
