namespace LineController.Core.Model;

// Each member has its rule in the folder Policies. Members are public by number too, so a new one goes last.

/// <summary>The rule by which parts are let into machines.</summary>
public enum Policy
{
    /// <summary>Each operation aims to be a set number of parts ahead of demand.</summary>
    Hedging,

    /// <summary>Every machine loads whenever it can, whatever the demand.</summary>
    Push,

    /// <summary>Cards limit the parts between each operation and the next.</summary>
    Kanban,

    /// <summary>One cap limits the parts in process and in stock together.</summary>
    Conwip,

    /// <summary>The hedging rule, tuned with no limit on the buffers that the line file leaves open.</summary>
    BaseStock,

    /// <summary>The bottleneck follows demand, and a rope limits the parts on their way to it.</summary>
    DrumBufferRope,

    /// <summary>Products take their turns in a fixed sequence, once in each cycle.</summary>
    Wheel,
}
