using LineController.Core.Model;

namespace LineController.Twin.Simulation;

/// <summary>Where a machine's time goes in a simulation's result. The shares add up to one.</summary>
public enum Activity
{
    /// <summary>It is part-way through a cycle.</summary>
    Working,

    /// <summary>It has no part to load, or too few for a batch.</summary>
    Starved,

    /// <summary>Its finished part cannot leave. With blocking before service: the next would have no room.</summary>
    Blocked,

    /// <summary>It has failed, and is being repaired or waits for that.</summary>
    Down,

    /// <summary>It could load a part, and has no permit.</summary>
    Held,

    /// <summary>It is changing over to another product.</summary>
    Setup,

    /// <summary>It has stopped for planned maintenance.</summary>
    Maintenance,

    /// <summary>It holds a part, and waits for an operator or for somebody to set it up.</summary>
    Unattended,
}

/// <summary>Joins the public names in results to the <see cref="MachineActivity"/> that all code works with.</summary>
internal static class ActivityExtensions
{
    public static MachineActivity ToMachineActivity(this Activity activity) =>
        activity switch
        {
            Activity.Working => MachineActivity.Working,
            Activity.Starved => MachineActivity.Starved,
            Activity.Blocked => MachineActivity.Blocked,
            Activity.Down => MachineActivity.Down,
            Activity.Held => MachineActivity.Held,
            Activity.Setup => MachineActivity.Setup,
            Activity.Maintenance => MachineActivity.Planned,
            Activity.Unattended => MachineActivity.Idle,
            _ => throw new ArgumentOutOfRangeException(nameof(activity)),
        };
}
