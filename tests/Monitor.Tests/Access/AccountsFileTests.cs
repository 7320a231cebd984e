using Sparewatch.Core.Primitives;
using Sparewatch.Monitor.Access;
using Sparewatch.Monitor.Settings;

namespace Sparewatch.Monitor.Tests.Access;

public sealed class AccountsFileTests
{
    private const string Password = "a long enough password";

    /// <summary>Of <see cref="Password"/>, by Python's hashlib.</summary>
    private const string Hash =
        "pbkdf2-sha256:1000:HeGQkAExSyfTUDteadE9pg==:4/EeJZX0tvTGMh2zjvRjMLGIN1/JWiawVR/3mAF04uk=";

    [Fact]
    public async Task The_command_adds_accounts_and_changes_a_password_but_not_the_role()
    {
        using var files = new Scratch();
        var path = files.PathOf("accounts.yaml");
        var odd = "o'clock, {#1} é";
        Task<CommandResult> AddAsync(string name, string password, params string[] more) =>
            CommandResult.RunAsync([
                "account",
                name,
                "--accounts",
                path,
                "--password-file",
                files.Write("password", password + "\r\n"),
                .. more,
            ]);

        await AddAsync("flight", "the first password", "--role", "operator");
        await AddAsync(odd, Password);
        var changed = await AddAsync("flight", Password);

        var accounts = AccountsFile.Load(path);
        Assert.Contains("changed the operator 'flight'", changed.Out);
        Assert.Equal(
            [(odd, Role.Viewer), ("flight", Role.Operator)],
            accounts.Select(account => (account.Name, account.Role))
        );
        Assert.True(accounts[1].Password.Matches(Password));
        Assert.Distinct(accounts.Select(account => account.Password.ToText()));
        Assert.DoesNotContain(Password, File.ReadAllText(path));
        Assert.True(
            OperatingSystem.IsWindows()
                || File.GetUnixFileMode(path) == (UnixFileMode.UserRead | UnixFileMode.UserWrite)
        );
    }

    [Theory]
    [InlineData("a:b", Password, "viewer", "no colon")]
    [InlineData("flight", "hunter2", "viewer", "from 12 to")]
    [InlineData("flight", "hunter2 hunter2\nsecond line", "viewer", "one line")]
    [InlineData("flight", Password, "admin", "one of viewer, operator")]
    public async Task The_command_refuses_what_could_not_sign_in(
        string name,
        string password,
        string role,
        string expected
    )
    {
        using var files = new Scratch();

        var result = await CommandResult.RunAsync(
            "account",
            name,
            "--role",
            role,
            "--accounts",
            files.PathOf("a.yaml"),
            "--password-file",
            files.Write("p", password)
        );

        Assert.Equal((2, false), (result.Exit, File.Exists(files.PathOf("a.yaml"))));
        Assert.Contains(expected, result.Error);
        Assert.DoesNotContain("hunter2", result.Error);
    }

    [Fact]
    public void A_file_of_version_1_is_read()
    {
        using var files = new Scratch();

        var account = AccountsFile
            .Load(
                files.Write(
                    "a.yaml",
                    $"version: 1\naccounts:\n  - {{name: flight, role: operator, password_hash: '{Hash}'}}"
                )
            )
            .Single();

        Assert.Equal((true, false), (account.Password.Matches(Password), account.Password.Matches(Password + " ")));
    }

    [Theory]
    [InlineData("version: 2\nusers: []", ":1: this file has format version 2")]
    [InlineData("accounts: []", "'version' is missing")]
    [InlineData("hunter2", "must be a mapping")]
    [InlineData("version: 1\naccounts: hunter2", ":2: accounts must be a list")]
    [InlineData("version: 1\naccounts: [flight hunter2]", "must be a mapping")]
    [InlineData(
        "version: 1\naccounts:\n- {name: a, role: viewer, password_hash: hunter2}",
        ":3: password_hash must be a hash"
    )]
    [InlineData(
        "version: 1\naccounts:\n- {name: a, role: viewer, password_hash: 'pbkdf2-sha256:1:AAAA:'}",
        "password_hash must be a hash"
    )]
    [InlineData("version: 1\naccounts:\n- {name: a, password_hash: 'HASH'}", "'role' is missing")]
    [InlineData(
        "version: 1\naccounts:\n- {name: a, role: viewer, password_hash: 'HASH'}\n- {name: a, role: operator, password_hash: 'HASH'}",
        ":4: the name 'a' is given twice"
    )]
    public void A_bad_file_is_named_and_no_password_is_repeated(string text, string expected)
    {
        using var files = new Scratch();

        var error = Assert.Throws<BadInputException>(() =>
            AccountsFile.Load(files.Write("a.yaml", text.Replace("HASH", Hash)))
        );

        Assert.Contains(expected, error.Message);
        Assert.DoesNotContain("hunter2", error.Message);
    }
}
