namespace LineController.Twin.Simulation;

/// <summary>A crew in the twin: how many of its members are at machines, and the servers that wait for one.</summary>
internal sealed class SimulatedCrew(int size)
{
    private readonly List<Server> queue = [];

    public TimedCount Busy { get; } = new();

    public TimedCount Waiting { get; } = new();

    /// <summary>
    /// Sends a member to the server if one is free, and says so. Otherwise the server joins the queue.
    /// </summary>
    public bool Call(Server server, double now)
    {
        if (Busy.Value < size)
        {
            Busy.Change(1, now);
            return true;
        }

        queue.Add(server);
        Waiting.Change(1, now);
        return false;
    }

    /// <summary>
    /// The server that has called needs the crew no more. The result is the one that its member goes to.
    /// </summary>
    public Server? Dismiss(Server server, double now)
    {
        if (queue.Remove(server))
        {
            Waiting.Change(-1, now);
            return null;
        }

        if (queue.Count == 0)
        {
            Busy.Change(-1, now);
            return null;
        }

        var next = queue[0];
        queue.RemoveAt(0);
        Waiting.Change(-1, now);
        return next;
    }
}
