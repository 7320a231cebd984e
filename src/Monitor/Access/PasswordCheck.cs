using System.Collections.Concurrent;
using System.Diagnostics;
using System.Diagnostics.CodeAnalysis;
using System.Net;
using System.Net.Sockets;
using System.Security.Cryptography;
using System.Text;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Access;

/// <summary>Tells who a name and password belong to, for the web server and the embedded broker alike.</summary>
/// <remarks>
/// A right answer is cached for the address that asked, so only its first request is slow. All other attempts queue
/// twice: first with the others from their address, and then for the one slot in which hashes are computed. A wrong
/// attempt holds the slot for twice as long as its hash took. Guessing therefore gets half a core at most, and delays
/// nobody who has signed in. A right guess from a new address queues too, or the quick answer would give it away.
/// </remarks>
[SuppressMessage(
    "Design",
    "CA1001",
    Justification = "A SemaphoreSlim whose wait handle is never asked for holds nothing to dispose."
)]
internal sealed partial class PasswordCheck(
    IReadOnlyList<Account> accounts,
    ILogger<PasswordCheck> logger,
    TimeSpan? maxWait = null
)
{
    /// <summary>A cache that reaches this size is emptied, so that guessing cannot use up memory.</summary>
    private const int MaxCacheEntries = 20_000;

    /// <summary>Addresses share this many queues, which bounds their memory. It must be a power of two.</summary>
    private const int AddressQueueCount = 1024;

    /// <summary>Guessing must not flood the log.</summary>
    private const long MinMillisecondsBetweenWarnings = 10_000;

    private const int Ipv6PrefixBytes = 8;

    /// <summary>This is below the 10 seconds in which a client of the embedded broker must sign in.</summary>
    private static readonly TimeSpan DefaultMaxWait = TimeSpan.FromSeconds(8);

    private readonly Dictionary<string, Account> _accounts = accounts.ToDictionary(account => account.Name);

    /// <summary>The caches hold keyed digests of names and passwords, and never the passwords themselves.</summary>
    private readonly byte[] _digestKey = RandomNumberGenerator.GetBytes(HMACSHA256.HashSizeInBytes);

    /// <summary>Who has signed in, by digest and address.</summary>
    private readonly ConcurrentDictionary<string, Caller> _admitted = [];
    private readonly ConcurrentDictionary<string, bool> _wrongDigests = [];

    /// <summary>Only the holder of the hash slot uses this.</summary>
    private readonly HashSet<string> _rightDigests = [];
    private readonly ConcurrentDictionary<int, SemaphoreSlim> _addressQueues = [];
    private readonly SemaphoreSlim _hashSlot = new(1);
    private long _hashes;
    private long _refused;
    private long _nextWarningAtMs;

    /// <summary>How many slow hashes have been computed.</summary>
    public long HashCount => Volatile.Read(ref _hashes);

    /// <returns>Null when the name or the password is wrong.</returns>
    /// <exception cref="TimeoutException">Too many attempts are waiting.</exception>
    public async Task<Caller?> FindAsync(string name, string password, IPAddress from, CancellationToken stop)
    {
        var digest = DigestOf(name, password);
        var source = SourceOf(from);
        if (_admitted.TryGetValue(digest + source, out var caller))
        {
            return caller;
        }

        if (_wrongDigests.ContainsKey(digest) || name.Length == 0)
        {
            return null;
        }

        using var deadline = CancellationTokenSource.CreateLinkedTokenSource(stop);
        deadline.CancelAfter(maxWait ?? DefaultMaxWait);
        var queueNumber = source.GetHashCode() & (AddressQueueCount - 1);
        var addressQueue = _addressQueues.GetOrAdd(queueNumber, _ => new SemaphoreSlim(1));
        try
        {
            caller = await RunExclusiveAsync(
                addressQueue,
                () => RunExclusiveAsync(_hashSlot, () => VerifyAsync(name, password, digest, from), deadline.Token),
                deadline.Token
            );
        }
        catch (OperationCanceledException) when (!stop.IsCancellationRequested)
        {
            throw new TimeoutException("Too many attempts to sign in are waiting. Try again shortly.");
        }

        if (caller is not null)
        {
            AddToCache(_admitted, digest + source, caller);
            LogSignedIn(logger, name, from);
        }

        return caller;
    }

    /// <summary>Names the machine behind an address. One IPv6 machine can use any address in its /64.</summary>
    private static string SourceOf(IPAddress address)
    {
        if (address.IsIPv4MappedToIPv6)
        {
            return address.MapToIPv4().ToString();
        }

        if (address.AddressFamily == AddressFamily.InterNetworkV6)
        {
            return Convert.ToHexString(address.GetAddressBytes(), 0, Ipv6PrefixBytes);
        }

        return address.ToString();
    }

    private static async Task<Caller?> RunExclusiveAsync(
        SemaphoreSlim semaphore,
        Func<Task<Caller?>> work,
        CancellationToken deadline
    )
    {
        await semaphore.WaitAsync(deadline);
        try
        {
            return await work();
        }
        finally
        {
            semaphore.Release();
        }
    }

    private static void AddToCache<T>(ConcurrentDictionary<string, T> cache, string key, T value)
    {
        if (cache.Count >= MaxCacheEntries)
        {
            cache.Clear();
        }

        cache[key] = value;
    }

    [LoggerMessage(LogLevel.Debug, "The account '{Account}' signed in from {Address}.")]
    private static partial void LogSignedIn(ILogger logger, string account, IPAddress address);

    [LoggerMessage(
        LogLevel.Warning,
        "A wrong password for {Account} came from {Address}. That makes {Total} since the start."
    )]
    private static partial void LogRefused(ILogger logger, string account, IPAddress address, long total);

    /// <summary>The hash is slow on purpose, so it gets its own thread and leaves the thread pool free.</summary>
    private static Task<bool> MatchesAsync(PasswordHash hash, string password) =>
        Task.Factory.StartNew(
            () => hash.Matches(password),
            CancellationToken.None,
            TaskCreationOptions.LongRunning,
            TaskScheduler.Default
        );

    private string DigestOf(string name, string password)
    {
        // The length keeps two different pairs from joining into the same text.
        var credentials = Encoding.UTF8.GetBytes($"{name.Length}:{name}{password}");
        return Convert.ToBase64String(HMACSHA256.HashData(_digestKey, credentials));
    }

    private async Task<Caller?> VerifyAsync(string name, string password, string digest, IPAddress from)
    {
        var account = _accounts.GetValueOrDefault(name);
        if (!_rightDigests.Contains(digest) && !_wrongDigests.ContainsKey(digest))
        {
            // An unknown name is checked against another account's hash, so that it takes as long as a known one.
            var hash = (account ?? accounts[0]).Password;
            var began = Stopwatch.GetTimestamp();
            Interlocked.Increment(ref _hashes);
            var matches = await MatchesAsync(hash, password);
            if (matches && account is not null)
            {
                _rightDigests.Add(digest);
            }
            else
            {
                AddToCache(_wrongDigests, digest, true);
                Warn(account, from);
                await Task.Delay(Stopwatch.GetElapsedTime(began));
            }
        }

        return _rightDigests.Contains(digest) ? new Caller(name, account!.Role == Role.Operator) : null;
    }

    /// <summary>An unknown name is not logged, since it may be a password typed into the wrong box.</summary>
    private void Warn(Account? account, IPAddress from)
    {
        _refused++;
        if (Environment.TickCount64 >= _nextWarningAtMs)
        {
            _nextWarningAtMs = Environment.TickCount64 + MinMillisecondsBetweenWarnings;
            LogRefused(logger, account is null ? "an unknown account" : $"'{account.Name}'", from, _refused);
        }
    }
}
