namespace LineController.Service.Lines;

/// <summary>
/// A bounded queue for many senders and one reader. The framework's own spin before they sleep, and with a hundred
/// lines waiting that takes the cores from those that have work.
/// </summary>
internal sealed class Inbox<T>(int size)
{
    private readonly Queue<T> waiting = new();
    private bool isClosed;

    /// <summary>False if it is full or closed.</summary>
    public bool TryAdd(T item)
    {
        lock (waiting)
        {
            if (isClosed || waiting.Count >= size)
                return false;
            waiting.Enqueue(item);
            Monitor.Pulse(waiting);
            return true;
        }
    }

    /// <summary>The oldest, up to so many. If there are none it waits for one, for the time to pass, or to be closed.</summary>
    public List<T> Take(int most, int milliseconds)
    {
        lock (waiting)
        {
            if (waiting.Count == 0 && !isClosed)
                Monitor.Wait(waiting, milliseconds);
            var taken = new List<T>(Math.Min(most, waiting.Count));
            while (taken.Count < most && waiting.TryDequeue(out var item))
                taken.Add(item);
            return taken;
        }
    }

    public void Close()
    {
        lock (waiting)
        {
            isClosed = true;
            Monitor.Pulse(waiting);
        }
    }
}
