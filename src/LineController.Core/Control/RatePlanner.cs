namespace LineController.Core.Control;

/// <summary>
/// The middle level of control: from the state of the plant to rates, and on to permits. The controller reports what an
/// event has changed, and then calls <see cref="Settle"/> once.
/// </summary>
internal abstract class RatePlanner
{
    /// <summary>See <see cref="DeadlockGuard.LooksAhead"/>.</summary>
    public bool LooksAhead { get; protected init; }

    /// <summary>The operation's count, side or machines have changed.</summary>
    public abstract void PlanChanged(TrackedOperation operation);

    /// <summary>A part has left the operation's machine, or is stuck on it.</summary>
    public abstract void PartsMoved(TrackedOperation operation);

    /// <summary>The machine has loaded while it had a claim. Its operation is reported afterwards.</summary>
    public virtual void PermitEnded(TrackedMachine machine) { }

    /// <summary>A machine has begun a campaign of <see cref="LineCampaigns"/>.</summary>
    public virtual void CampaignBegan() { }

    /// <summary>Servers have gone down or come up. Each of the machine's operations is reported as well.</summary>
    public virtual void ServersChanged(TrackedMachine machine) { }

    /// <summary>Anything may have changed, demand included. Each operation is reported as well.</summary>
    public virtual void PlantChanged() { }

    /// <summary>Brings rates and permits up to date with the changes reported.</summary>
    public abstract void Settle();

    /// <summary>Takes up a plant that was restored from a snapshot, and changes none of its rates or permits.</summary>
    public abstract void Resume();
}
