// The commonly used names of the standard libraries, by header.
//
// `name()` is a function, `name<>` a template, `name=` an object or a constant, `name::` a namespace, `name{}` a
// struct's tag, and `#NAME` or `#name()` a macro. Any other name is a type. `@17` starts those of that standard.

const sized = (pattern: string): string =>
  [8, 16, 32, 64].map((bits) => pattern.replaceAll("%", String(bits))).join(" ");
const traits = (names: string, short: string, since: string): string =>
  `${names.replace(/\w+/g, "$&<>")} ${since} ${names.replace(/\w+/g, `$&${short}<>`)}`;
const functions = (names: string): string => names.replace(/\w+/g, "$&()");
const macros = (names: string): string => names.replace(/\w+/g, "#$&");

/** Without `.h`. In C++ they are also in `std`, from the header with a leading `c`. */
export const C_NAMES: Record<string, string> = {
  assert: "#assert()",
  ctype: functions(
    "isalnum isalpha isblank iscntrl isdigit isgraph islower isprint ispunct isspace isupper isxdigit tolower toupper",
  ),
  errno:
    macros(`errno EDOM ERANGE EILSEQ EINVAL ENOMEM ENOENT EEXIST EINTR EIO EAGAIN EACCES EPERM EBADF EBUSY ENOSPC
    ENOSYS ENOTDIR EISDIR EPIPE ETIMEDOUT EOVERFLOW ENOTSUP EWOULDBLOCK ECONNREFUSED ECONNRESET`),
  fenv: `fenv_t ${functions("feclearexcept fetestexcept fegetround fesetround")}`,
  float: macros(
    "FLT_MAX FLT_MIN FLT_EPSILON FLT_DIG DBL_MAX DBL_MIN DBL_EPSILON DBL_DIG LDBL_MAX LDBL_MIN LDBL_EPSILON",
  ),
  inttypes: `${functions("imaxabs strtoimax strtoumax")} ${sized("#PRId% #PRIi% #PRIu% #PRIx% #PRIX% #SCNd% #SCNu%")}
    ${macros("PRIdMAX PRIuMAX PRIdPTR PRIuPTR PRIxPTR")}`,
  limits:
    macros(`CHAR_BIT CHAR_MIN CHAR_MAX SCHAR_MIN SCHAR_MAX UCHAR_MAX SHRT_MIN SHRT_MAX USHRT_MAX INT_MIN INT_MAX
    UINT_MAX LONG_MIN LONG_MAX ULONG_MAX LLONG_MIN LLONG_MAX ULLONG_MAX`),
  locale: `lconv{} ${functions("setlocale localeconv")} ${macros("LC_ALL LC_COLLATE LC_CTYPE LC_NUMERIC LC_TIME")}`,
  math: `${functions(`acos acosh asin asinh atan atan2 atanh cbrt ceil copysign cos cosh erf erfc exp exp2 expm1 fabs fdim
    floor fma fmax fmin fmod frexp hypot ilogb isfinite isinf isnan isnormal ldexp lgamma llround log log10 log1p log2
    lrint lround modf nan nearbyint nextafter pow remainder rint round scalbn signbit sin sinh sqrt tan tanh tgamma trunc`)}
    ${macros("HUGE_VAL INFINITY NAN M_PI M_E M_SQRT2")}`,
  setjmp: "jmp_buf #setjmp() longjmp()",
  signal: `sig_atomic_t signal() raise() ${macros("SIG_DFL SIG_IGN SIG_ERR SIGABRT SIGFPE SIGILL SIGINT SIGSEGV SIGTERM")}`,
  stdarg: "va_list #va_start() #va_arg() #va_end() #va_copy()",
  stddef: "size_t ptrdiff_t max_align_t #NULL #offsetof()",
  stdint: `${sized("int%_t uint%_t int_fast%_t uint_fast%_t int_least%_t uint_least%_t")} intptr_t uintptr_t intmax_t uintmax_t
    ${sized("#INT%_MIN #INT%_MAX #UINT%_MAX #INT%_C() #UINT%_C()")}
    ${macros("SIZE_MAX PTRDIFF_MAX INTPTR_MAX UINTPTR_MAX INTMAX_MAX UINTMAX_MAX")}`,
  stdio: `FILE fpos_t ${functions(`clearerr fclose feof ferror fflush fgetc fgetpos fgets fopen fprintf fputc fputs fread freopen
    fscanf fseek fsetpos ftell fwrite getc getchar perror printf putc putchar puts remove rename rewind scanf setbuf setvbuf
    snprintf sprintf sscanf tmpfile ungetc vfprintf vprintf vsnprintf vsprintf vsscanf`)}
    ${macros("stdin stdout stderr EOF BUFSIZ SEEK_SET SEEK_CUR SEEK_END FILENAME_MAX")}`,
  stdlib: `div_t ldiv_t ${functions(`abort abs atexit atof atoi atol atoll bsearch calloc div exit free getenv labs ldiv llabs malloc
    mbstowcs qsort rand realloc srand strtod strtof strtol strtold strtoll strtoul strtoull system wcstombs`)}
    ${macros("EXIT_SUCCESS EXIT_FAILURE RAND_MAX")}`,
  string:
    functions(`memchr memcmp memcpy memmove memset strcat strchr strcmp strcoll strcpy strcspn strerror strlen strncat
    strncmp strncpy strpbrk strrchr strspn strstr strtok`),
  time: `time_t clock_t tm{} #CLOCKS_PER_SEC ${functions("asctime clock ctime difftime gmtime localtime mktime strftime time")}`,
  wchar: `wint_t mbstate_t ${functions("mbrtowc wcrtomb wcscat wcschr wcscmp wcscpy wcslen wcsncmp wcsncpy wcsstr wprintf swprintf")}`,
  wctype: functions("iswalnum iswalpha iswdigit iswlower iswspace iswupper towlower towupper"),
};

/** What C++ has as keywords or in another form. */
export const C_ONLY_NAMES: Record<string, string> = {
  "stdbool.h": "#bool #true #false",
  "stdalign.h": "#alignas() #alignof()",
  "assert.h": "#static_assert()",
  "stddef.h": "wchar_t",
  "stdatomic.h": `atomic_bool atomic_int atomic_uint atomic_long atomic_size_t atomic_flag memory_order
    memory_order_relaxed= memory_order_acquire= memory_order_release= memory_order_seq_cst= #atomic_load() #atomic_store()
    #atomic_exchange() #atomic_fetch_add() #atomic_fetch_sub() #atomic_compare_exchange_strong() #atomic_compare_exchange_weak()`,
};

/** In the global namespace in both languages. */
export const POSIX_NAMES: Record<string, string> = {
  "arpa/inet.h": functions("htonl htons ntohl ntohs inet_addr inet_ntoa inet_ntop inet_pton"),
  "dirent.h": `DIR dirent{} ${functions("opendir readdir closedir rewinddir")}`,
  "dlfcn.h": `${functions("dlopen dlsym dlclose dlerror")} ${macros("RTLD_LAZY RTLD_NOW")}`,
  "fcntl.h": `${functions("open openat creat fcntl")} ${macros(`O_RDONLY O_WRONLY O_RDWR O_CREAT O_EXCL O_TRUNC O_APPEND
    O_NONBLOCK O_CLOEXEC F_GETFL F_SETFL F_GETFD F_SETFD FD_CLOEXEC`)}`,
  "limits.h": macros("PATH_MAX SSIZE_MAX"),
  "math.h": functions(
    "sqrtf fabsf floorf ceilf roundf powf expf logf sinf cosf tanf atan2f fmodf fminf fmaxf",
  ),
  "netdb.h": `addrinfo{} ${functions("getaddrinfo freeaddrinfo gai_strerror getnameinfo")}`,
  "netinet/in.h": `sockaddr_in{} sockaddr_in6{} in_addr{} ${macros("INADDR_ANY IPPROTO_TCP IPPROTO_UDP")}`,
  "poll.h": `pollfd{} poll() ${macros("POLLIN POLLOUT POLLERR POLLHUP")}`,
  "pthread.h": `pthread_t pthread_attr_t pthread_mutex_t pthread_cond_t pthread_key_t pthread_once_t #PTHREAD_MUTEX_INITIALIZER
    #PTHREAD_COND_INITIALIZER ${functions(`pthread_create pthread_join pthread_detach pthread_exit pthread_self pthread_once
    pthread_mutex_init pthread_mutex_destroy pthread_mutex_lock pthread_mutex_trylock pthread_mutex_unlock pthread_cond_init
    pthread_cond_destroy pthread_cond_wait pthread_cond_timedwait pthread_cond_signal pthread_cond_broadcast`)}`,
  "signal.h": `sigset_t ${functions("kill sigaction sigemptyset sigaddset sigprocmask")}
    ${macros("SIGKILL SIGHUP SIGPIPE SIGCHLD SIGALRM SIGUSR1 SIGUSR2")}`,
  "stdio.h": functions("fdopen fileno getline popen pclose"),
  "stdlib.h": functions("mkstemp mkdtemp realpath setenv unsetenv posix_memalign"),
  "string.h": functions("strdup strndup strnlen strtok_r"),
  "strings.h": functions("strcasecmp strncasecmp"),
  "sys/mman.h": `${functions("mmap munmap mprotect msync")} ${macros("PROT_READ PROT_WRITE MAP_SHARED MAP_PRIVATE MAP_FAILED")}`,
  "sys/select.h": "fd_set select() #FD_ZERO() #FD_SET() #FD_ISSET()",
  "sys/socket.h": `socklen_t sockaddr{} ${macros("AF_INET AF_INET6 AF_UNIX SOCK_STREAM SOCK_DGRAM SOL_SOCKET SO_REUSEADDR")}
    ${functions("socket bind listen accept connect send recv sendto recvfrom setsockopt getsockopt shutdown")}`,
  "sys/stat.h": `stat{} ${functions("stat fstat lstat mkdir chmod umask")} #S_ISDIR() #S_ISREG() #S_ISLNK()`,
  "sys/time.h": "timeval{} gettimeofday()",
  "sys/types.h": "ssize_t off_t pid_t uid_t gid_t mode_t",
  "sys/wait.h": "wait() waitpid() #WIFEXITED() #WEXITSTATUS() #WNOHANG",
  "time.h": `timespec{} ${functions("clock_gettime nanosleep localtime_r gmtime_r")} ${macros("CLOCK_REALTIME CLOCK_MONOTONIC")}`,
  "unistd.h": `optarg= optind= ${macros("STDIN_FILENO STDOUT_FILENO STDERR_FILENO")} ${functions(`access alarm chdir close dup dup2
    execl execv execvp fork fsync ftruncate getcwd getopt getpid getppid getuid geteuid isatty lseek pipe pread pwrite read
    readlink rmdir sleep symlink sysconf unlink usleep write`)}`,
};

/** Relative to `std`. */
export const CXX_NAMES: Record<string, string> = {
  algorithm: `${functions(`adjacent_find binary_search copy copy_backward count count_if equal equal_range fill fill_n find find_end
    find_first_of find_if for_each generate generate_n includes inplace_merge iter_swap lexicographical_compare lower_bound
    make_heap max max_element merge min min_element mismatch next_permutation nth_element partial_sort partition pop_heap
    prev_permutation push_heap remove remove_copy remove_copy_if remove_if replace replace_if reverse reverse_copy rotate search
    set_difference set_intersection set_symmetric_difference set_union sort sort_heap stable_partition stable_sort swap_ranges
    transform unique unique_copy upper_bound`)} @11 ${functions(`all_of any_of none_of copy_if copy_n find_if_not is_heap
    is_partitioned is_permutation is_sorted minmax minmax_element move_backward partition_point shuffle`)}
    @17 clamp() sample() for_each_n() @20 shift_left() shift_right() ${`all_of any_of none_of binary_search copy copy_if count
    count_if equal fill find find_if for_each lower_bound max max_element min min_element remove_if reverse sort stable_sort
    transform unique upper_bound`.replace(/\w+/g, "ranges::$&()")}`,
  any: "@17 any any_cast() make_any() bad_any_cast",
  array: "@11 array<> @20 to_array()",
  atomic: `@11 atomic<> atomic_bool atomic_int atomic_size_t atomic_flag atomic_thread_fence() memory_order memory_order_relaxed=
    memory_order_acquire= memory_order_release= memory_order_acq_rel= memory_order_seq_cst= @20 atomic_ref<>`,
  barrier: "@20 barrier<>",
  bit: `@20 endian ${functions("bit_cast bit_ceil bit_floor bit_width countl_zero countr_zero has_single_bit popcount rotl rotr")} @23 byteswap()`,
  bitset: "bitset<>",
  charconv: "@17 from_chars() to_chars() from_chars_result to_chars_result chars_format",
  chrono: `@11 chrono:: ${`duration<> duration_cast() time_point<> time_point_cast() steady_clock system_clock high_resolution_clock
    nanoseconds microseconds milliseconds seconds minutes hours`.replace(
    /\S+/g,
    "chrono::$&",
  )} @14 chrono_literals::`,
  cmath: "abs()",
  compare: "@20 strong_ordering weak_ordering partial_ordering three_way_comparable<>",
  complex: "complex<> polar() conj()",
  concepts: `@20 ${`same_as derived_from convertible_to integral signed_integral unsigned_integral floating_point constructible_from
    default_initializable move_constructible copy_constructible movable copyable regular semiregular equality_comparable
    totally_ordered invocable predicate`.replace(/\w+/g, "$&<>")}`,
  condition_variable: "@11 condition_variable condition_variable_any cv_status",
  coroutine: "@20 coroutine_handle<> suspend_always suspend_never noop_coroutine()",
  cstddef: "@11 nullptr_t @17 byte to_integer()",
  deque: "deque<>",
  exception:
    "exception terminate() set_terminate() @11 exception_ptr current_exception() rethrow_exception() make_exception_ptr() throw_with_nested() @17 uncaught_exceptions()",
  expected: "@23 expected<> unexpected<>",
  filesystem: `@17 filesystem:: ${`path directory_entry directory_iterator recursive_directory_iterator filesystem_error ${functions(`absolute
    canonical copy_file create_directories create_directory current_path exists file_size is_directory is_regular_file
    last_write_time relative remove_all temp_directory_path`)}`.replace(/\S+/g, "filesystem::$&")}`,
  format: "@20 format() format_to() vformat() make_format_args() formatter<> format_error",
  forward_list: "@11 forward_list<>",
  fstream: "fstream ifstream ofstream filebuf wifstream wofstream",
  functional: `less<> greater<> less_equal<> greater_equal<> equal_to<> not_equal_to<> plus<> minus<> multiplies<> @11 function<> hash<>
    reference_wrapper<> bad_function_call placeholders:: bind() ref() cref() mem_fn() @17 invoke() not_fn() @20 bind_front() identity
    @23 move_only_function<>`,
  future: "@11 future<> shared_future<> promise<> packaged_task<> future_status launch async()",
  initializer_list: "@11 initializer_list<>",
  iomanip: `${functions("setw setfill setprecision setbase")} @11 put_time() get_time() @14 quoted()`,
  ios: "ios ios_base streamsize streamoff boolalpha= dec= hex= oct= fixed= scientific= left= right= showbase= uppercase=",
  iostream: "cin= cout= cerr= clog= wcin= wcout= wcerr=",
  istream: "istream iostream wistream",
  iterator: `iterator_traits<> reverse_iterator<> istream_iterator<> ostream_iterator<> istreambuf_iterator<> back_insert_iterator<>
    input_iterator_tag output_iterator_tag forward_iterator_tag bidirectional_iterator_tag random_access_iterator_tag
    ${functions("advance distance back_inserter front_inserter inserter")} @11 ${functions("begin end next prev make_move_iterator")}
    @14 cbegin() cend() rbegin() rend() @17 size() data() @20 ssize()`,
  latch: "@20 latch",
  limits: "numeric_limits<>",
  list: "list<>",
  locale: "locale use_facet()",
  map: "map<> multimap<>",
  memory: `allocator<> uninitialized_copy() uninitialized_fill() @11 unique_ptr<> shared_ptr<> weak_ptr<> enable_shared_from_this<>
    default_delete<> allocator_traits<> pointer_traits<> make_shared<>() allocate_shared<>() static_pointer_cast<>()
    dynamic_pointer_cast<>() const_pointer_cast<>() addressof() align() @14 make_unique<>() @17 destroy_at() @20 construct_at() to_address()`,
  memory_resource: "@17 pmr::memory_resource pmr::polymorphic_allocator<> pmr::monotonic_buffer_resource",
  mutex:
    "@11 mutex recursive_mutex timed_mutex lock_guard<> unique_lock<> once_flag call_once() adopt_lock= defer_lock= try_to_lock= @17 scoped_lock",
  new: "bad_alloc nothrow= nothrow_t @17 launder() align_val_t",
  numbers: "@20 numbers:: numbers::pi= numbers::sqrt2=",
  numeric: `${functions("accumulate adjacent_difference inner_product partial_sum")} @11 iota()
    @17 ${functions("gcd lcm reduce transform_reduce inclusive_scan exclusive_scan")} @20 midpoint()`,
  optional: "@17 optional<> nullopt= nullopt_t make_optional() bad_optional_access",
  ostream: "ostream wostream endl= flush=",
  print: "@23 print() println()",
  queue: "queue<> priority_queue<>",
  random: `@11 random_device mt19937 mt19937_64 minstd_rand default_random_engine seed_seq bernoulli_distribution uniform_int_distribution<>
    uniform_real_distribution<> normal_distribution<> discrete_distribution<> exponential_distribution<> poisson_distribution<>`,
  ranges: `@20 views:: ranges::range<> ranges::subrange<> ranges::range_value_t<> ${"all drop filter iota join keys reverse split take transform values".replace(/\w+/g, "views::$&()")}`,
  ratio: "@11 ratio<> nano micro milli kilo mega",
  regex: "@11 regex smatch cmatch sregex_iterator regex_error regex_match() regex_search() regex_replace()",
  semaphore: "@20 counting_semaphore<> binary_semaphore",
  set: "set<> multiset<>",
  shared_mutex: "@14 shared_lock<> shared_timed_mutex @17 shared_mutex",
  source_location: "@20 source_location",
  span: "@20 span<> as_bytes() dynamic_extent=",
  sstream: "stringstream istringstream ostringstream stringbuf wstringstream",
  stack: "stack<>",
  stdexcept:
    "runtime_error logic_error invalid_argument out_of_range length_error domain_error range_error overflow_error underflow_error",
  stop_token: "@20 stop_token stop_source stop_callback<>",
  streambuf: "streambuf",
  string: `string wstring basic_string<> char_traits<> getline() @11 u16string u32string
    ${functions("to_string to_wstring stoi stol stoll stoul stoull stof stod")} @14 string_literals:: @20 u8string`,
  string_view: "@17 string_view wstring_view basic_string_view<> string_view_literals::",
  system_error:
    "@11 error_code error_condition error_category system_error errc make_error_code() generic_category() system_category()",
  thread: `@11 thread this_thread:: ${"sleep_for sleep_until yield get_id".replace(/\w+/g, "this_thread::$&()")} @20 jthread`,
  tuple:
    "@11 tuple<> tuple_size<> tuple_element<> ignore= make_tuple() tie() forward_as_tuple() tuple_cat() @17 apply() make_from_tuple()",
  type_traits: `@11 integral_constant<> true_type false_type ${traits(
    `add_const add_pointer common_type conditional decay enable_if make_signed
    make_unsigned remove_const remove_cv remove_extent remove_pointer remove_reference underlying_type`,
    "_t",
    "@14",
  )}
    @11 ${traits(
      `is_abstract is_arithmetic is_array is_assignable is_base_of is_class is_const is_constructible is_convertible
    is_copy_constructible is_default_constructible is_empty is_enum is_floating_point is_function is_integral is_lvalue_reference
    is_move_constructible is_nothrow_move_constructible is_pointer is_reference is_rvalue_reference is_same is_signed
    is_standard_layout is_trivially_copyable is_trivially_destructible is_unsigned is_void`,
      "_v",
      "@17",
    )}
    bool_constant<> void_t<> conjunction<> disjunction<> invoke_result<> invoke_result_t<> is_invocable<> is_invocable_v<>
    @20 remove_cvref<> remove_cvref_t<> type_identity<> type_identity_t<> is_constant_evaluated()`,
  typeindex: "@11 type_index",
  typeinfo: "type_info bad_cast",
  unordered_map: "@11 unordered_map<> unordered_multimap<>",
  unordered_set: "@11 unordered_set<> unordered_multiset<>",
  utility: `pair<> make_pair() swap() @11 move() forward<>() declval<>() piecewise_construct= @14 exchange() index_sequence<>
    make_index_sequence<> integer_sequence<> @17 as_const() in_place= @20 cmp_less() cmp_equal() @23 to_underlying() unreachable()`,
  valarray: "valarray<>",
  variant: "@17 variant<> monostate bad_variant_access visit() holds_alternative<>() get_if<>()",
  vector: "vector<>",
};
