using System.Security.Cryptography;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Keeps in the data folder what is needed to resume an MQTT session after a restart.</summary>
internal static class BrokerSession
{
    private const string ClientIdSetting = "client_id";
    private const string SessionSetting = "session_at";
    private const string FiltersSetting = "session_filters";

    /// <summary>No topic filter holds a control character.</summary>
    private const char FilterSeparator = '\n';

    /// <summary>The random part keeps the client ids of two data folders apart on one broker.</summary>
    private const int ClientIdHexDigits = 8;

    /// <summary>Fills in the folder's client id, unless one is given, and what the broker should know of it.</summary>
    public static void Resume(BrokerSettings broker, Store store)
    {
        broker.ClientId = ClientIdOf(broker, store);
        broker.SessionExpected = (string?)store.Setting(SessionSetting) == broker.Address;
        var filters = (string?)store.Setting(FiltersSetting) ?? "";
        broker.EarlierFilters = filters.Split(FilterSeparator, StringSplitOptions.RemoveEmptyEntries);
    }

    /// <summary>The client id that is given or, failing that, the folder's own. A folder with none gets one.</summary>
    public static string ClientIdOf(BrokerSettings broker, Store store)
    {
        if (broker.ClientId.Length > 0)
        {
            return broker.ClientId;
        }

        var clientId = (string?)store.Setting(ClientIdSetting) ?? NewClientId();
        store.Set(ClientIdSetting, clientId);
        return clientId;
    }

    /// <summary>
    /// Keeps note of the session that the broker holds. After a restart, finding none then counts as a loss, and the
    /// filters of an earlier model can be unsubscribed. MQTT has no way to ask for them.
    /// </summary>
    public static void Follow(ExternalBroker broker, WriteLoop writeLoop) =>
        broker.SessionChanged += filters =>
        {
            writeLoop.WriteSoon(new SettingWrite(FiltersSetting, string.Join(FilterSeparator, filters)));
            writeLoop.WriteSoon(new SettingWrite(SessionSetting, broker.Address));
        };

    private static string NewClientId() =>
        $"sparewatch-{RandomNumberGenerator.GetHexString(ClientIdHexDigits, lowercase: true)}";
}
