/* A released version never changes. A new function goes in a new one. */
STRIPEWISE_1 {
  global:
    stripewise_call;
    stripewise_cancel_free;
    stripewise_cancel_new;
    stripewise_cancel_request;
    stripewise_collect;
    stripewise_collect_bytes;
    stripewise_free;
    stripewise_version;
  local:
    *;
};
