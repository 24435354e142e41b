using LineController.Service.Mqtt;
using Microsoft.Extensions.Logging;

namespace LineController.Service.Protocols.Contracts;

/// <summary>What the service lends to the connection of every source.</summary>
/// <param name="Broker">The service's broker. There is one whenever a source rides on MQTT and names none.</param>
/// <param name="DataFolder">Where a protocol may keep files, in a folder of its own name.</param>
internal sealed record SourceContext(BrokerAddress? Broker, string DataFolder, TimeProvider Time, ILogger Logger)
{
    private readonly Dictionary<Type, object> shared = [];

    /// <summary>
    /// The one instance of a type that all sources of the service share. The first to ask creates it.
    /// </summary>
    public T Shared<T>(Func<T> create)
        where T : class
    {
        if (!shared.TryGetValue(typeof(T), out var instance))
            shared[typeof(T)] = instance = create();
        return (T)instance;
    }
}
