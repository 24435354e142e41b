using LineController.Core.Model;

namespace LineController.Core.Control;

/// <summary>What the controller knows of a machine, and the permit that it has given it.</summary>
internal sealed class TrackedMachine(int index, Machine machine, SetupCampaigns? campaigns)
{
    public const int NoJob = -1;

    public int Index { get; } = index;

    public Machine Machine { get; } = machine;

    public int BatchSize { get; } = machine.Batch.Max;

    /// <summary>Null unless the machine has setups.</summary>
    public SetupCampaigns? Campaigns { get; } = campaigns;

    /// <summary>It is told what to load, and so gets a permit only for a part that the books have.</summary>
    public bool IsDispatched { get; set; }

    public int ServersUp { get; set; } = machine.Servers;

    /// <summary>Parts on the machine, of all its operations.</summary>
    public int InWork { get; set; }

    /// <summary>It holds a finished part that cannot leave.</summary>
    public bool Blocked { get; set; }

    public Permit Permit { get; set; } = Permit.None;

    /// <summary>The job whose part and place the dispatcher has set aside for it, or <see cref="NoJob"/>.</summary>
    public int ClaimedJob { get; set; } = NoJob;

    /// <summary>It is among those that <see cref="TrackedPlant.TakeNewlyPermitted"/> has yet to hand out.</summary>
    public bool IsNewlyPermitted { get; set; }

    public bool HasRoom => InWork < Places;

    public bool CanLoad => ServersUp > 0 && HasRoom;

    /// <summary>How many parts it holds when it is full.</summary>
    public int Places { get; } = machine.Places;

    public MachineState Save() => new(ServersUp, InWork, Blocked, Permit, Campaigns?.Save());

    public void Restore(MachineState state)
    {
        // The line file may have been changed to fewer servers since.
        ServersUp = Math.Min(state.ServersUp, Machine.Servers);
        InWork = state.InWork;
        Blocked = state.Blocked;
        Permit = state.Permit;
        if (state.Campaign is not null)
            Campaigns?.Restore(state.Campaign);
    }
}
