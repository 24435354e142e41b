namespace LineController.Twin.Simulation;

// This part does what people do to a line by hand. The control is told nothing of what happens in a buffer.
internal sealed partial class Shop<TControl>
{
    public override long TakeFromBuffer(int operation, long parts)
    {
        var queue = Equipment.Outputs[operation]!;
        var buffer = queue.Buffer!;
        var rack = Equipment.Racks[queue.Feeder!.Next!.Index];
        var wanted = buffer.Places == 0 ? 0 : Math.Min(parts, queue.Ready);
        var taken = 0L;

        // Each place that is freed sets servers loading, which may take the rest.
        while (taken < wanted && queue.Ready > (rack?.Parts.Value ?? 0))
        {
            taken++;
            queue.Remove();
            queue.EntryTimes?.Dequeue();
            AddWip(-1);
            invariants?.NoteHandled(operation, -1);
            FreePlace(buffer, queue);
            if (blocksBeforeService)
                ReleaseReservation(buffer);

            var lostFrom = Equipment.Layout.Operations[operation];
            if (Equipment.Layout.Releases[lostFrom.Product] is not null)
                ReplaceScrappedPart(lostFrom);
        }
        ReviewWaitingServers(queue);
        return taken;
    }

    public override long PutInBuffer(int operation, long parts)
    {
        var queue = Equipment.Outputs[operation]!;
        var buffer = queue.Buffer!;
        var put = 0L;
        while (put < parts && buffer.HasRoom && (!blocksBeforeService || buffer.CanReserve))
        {
            put++;
            buffer.Enter(Now);
            queue.EntryTimes?.Enqueue(double.NaN);
            if (blocksBeforeService)
                buffer.Reserved++;
            AddWip(1);
            invariants?.NoteHandled(operation, 1);
            MakeAvailable(queue);
        }
        return put;
    }

    public override void TakeOffServer(int slot)
    {
        var server = servers[slot];
        var job = jobs[server.Job];
        finishes.Remove(slot);
        EndProcessing(server);
        Scrap(server, job);
        if (blocksBeforeService)
            ReleaseInputReservations(job);
    }
}
