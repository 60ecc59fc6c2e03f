// The one system call that Node lacks for asking a camera about itself.
#pragma once
#include <cerrno>
#include <nan.h>
#include <sys/ioctl.h>

namespace halflight {

// (descriptor, request, bytes): whether the driver agreed. It reads and fills the bytes in place.
NAN_METHOD(AskDevice) {
  const uint32_t request = Nan::To<uint32_t>(info[1]).FromMaybe(0);
  Nan::TypedArrayContents<char> bytes(info[2]);
  const size_t requestBytes = (request >> 16) & 0x3fff;
  if (requestBytes == 0 || bytes.length() != requestBytes) return Nan::ThrowError("the bytes do not fit the request");
  int result;
  do result = ioctl(Nan::To<int32_t>(info[0]).FromMaybe(-1), request, *bytes);
  while (result < 0 && errno == EINTR);
  info.GetReturnValue().Set(result >= 0);
}

}
