using System.Security.Cryptography;
using Sparewatch.Ingest.Mqtt;
using Sparewatch.Ingest.Storage;

namespace Sparewatch.Monitor.Service;

/// <summary>Keeps in the data folder what is needed to resume an MQTT session after a restart.</summary>
internal static class BrokerSession
{
    private const string ClientIdSetting = "client_id";
    private const string SessionSetting = "session_at";

    /// <summary>The random part keeps the client ids of two data folders apart on one broker.</summary>
    private const int ClientIdHexDigits = 8;

    /// <summary>Fills in the folder's client id, unless one is given, and whether the broker should know it.</summary>
    public static void Resume(BrokerSettings broker, Store store)
    {
        if (broker.ClientId.Length == 0)
        {
            broker.ClientId = (string?)store.Setting(ClientIdSetting) ?? NewClientId();
            store.Set(ClientIdSetting, broker.ClientId);
        }

        broker.SessionExpected = (string?)store.Setting(SessionSetting) == broker.Address;
    }

    /// <summary>Notes that the broker holds a session, so that finding none after a restart counts as a loss.</summary>
    public static void Remember(string brokerAddress, WriteLoop writeLoop) =>
        writeLoop.WriteSoon(SessionSetting, store => store.Set(SessionSetting, brokerAddress));

    private static string NewClientId() =>
        $"sparewatch-{RandomNumberGenerator.GetHexString(ClientIdHexDigits, lowercase: true)}";
}
